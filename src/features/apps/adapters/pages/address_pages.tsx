import * as z from "zod";
import { form } from "../../../../adapters/http/pages/forms.tsx";
import { field } from "../../../../adapters/http/pages/page.tsx";
import { redirect } from "../../../../adapters/http/pages/shell/html.ts";
import { demandFilled } from "../../../../adapters/http/pages/shell/problems.ts";
import { safeReturnTo } from "../../../../adapters/http/pages/shell/return_to.ts";
import type { PageServices } from "../../../../adapters/http/pages/shell/visit.ts";
import { Field } from "../../../../adapters/http/pages/views/fields.tsx";
import { Form } from "../../../../adapters/http/pages/views/form.tsx";
import { Layout } from "../../../../adapters/http/pages/views/layout.tsx";
import type { Route } from "../../../../adapters/http/routing/route.ts";
import { unverifiedAddress } from "../../../../application/accounts/address_links.ts";
import { ownUser } from "../../../../application/accounts/own_user.ts";
import { editOwnProfile } from "../../../../application/self_service/own_profile.ts";
import { withParameters } from "../../../../domain/url.ts";
import type { AppPorts } from "../../application/ports.ts";
import { appText } from "../texts/text.ts";
import { askingApp, SKIPS_ADDRESS } from "./app_request.ts";
import { nameOfApp } from "./views.tsx";

/** On the way to an app that asks for an address, for a user who has no confirmed one. Much software fails without. */
export function addressPages(services: PageServices<AppPorts>): Route[] {
  const { ports, origins } = services;
  return form(services, {
    path: "/add-address",
    access: "user",
    summary: "Add an address on the way to an app",
    body: z.object({ email: field }),
  }, {
    async show({ c, principal }, given, { draft, errors }) {
      const [user, client] = await Promise.all([ownUser(ports, principal), askingApp(ports, given)]);
      const visit = user.emailVerified ? { ...given, notices: [] } : given;
      const [{ text }, own] = [visit, appText(visit)];
      const onward = safeReturnTo(visit.purpose.returnTo, c.req.raw, origins) ?? visit.link();
      const waiting = unverifiedAddress(user);
      return (
        <Layout {...{ visit, errors }} title={own.addressTitle}>
          <Form class="card stack" action={visit.link("/add-address")} novalidate>
            <h1>{own.addressTitle}</h1>
            {user.emailVerified ? <p>{text.verified({ email: user.email! })}</p> : (
              <>
                <p>{own.addressLead({ app: client ? nameOfApp(client, visit) : own.someApp })}</p>
                <Field
                  {...{ visit, errors }}
                  name="email"
                  label={text.email}
                  autocomplete="email"
                  value={draft?.email ?? waiting ?? ""}
                  hint={waiting ? text.emailPending : text.emailHint}
                  first
                />
                <button type="submit" class="primary">{own.sendLink}</button>
              </>
            )}
            {waiting && !user.emailVerified && <a class="button tall" href={onward}>{own.haveConfirmed}</a>}
            <a class="button tall" href={withParameters(onward, { [SKIPS_ADDRESS]: "true" })}>
              {user.emailVerified ? text.goOn : own.skipAddress}
            </a>
          </Form>
        </Layout>
      );
    },
    async send({ body: { email }, principal, caller }, visit) {
      demandFilled({ email: email.trim() });
      const user = await editOwnProfile(ports, { email, isTyped: true, takesFreshLogin: true, principal, caller });
      return redirect(
        visit.link("/add-address", { notice: ports.notifier && unverifiedAddress(user) ? "check_mail" : "" }),
      );
    },
  });
}
