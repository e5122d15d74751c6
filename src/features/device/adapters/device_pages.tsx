import type { Context } from "hono";
import { form } from "../../../adapters/http/pages/forms.tsx";
import { field, page } from "../../../adapters/http/pages/page.tsx";
import { Flash } from "../../../adapters/http/pages/shell/flash.ts";
import { html, redirect } from "../../../adapters/http/pages/shell/html.ts";
import { type FormErrors, problemText } from "../../../adapters/http/pages/shell/problems.ts";
import type { PageServices, Visit } from "../../../adapters/http/pages/shell/visit.ts";
import { MessagePage } from "../../../adapters/http/pages/views/error.tsx";
import { Field } from "../../../adapters/http/pages/views/fields.tsx";
import { Form } from "../../../adapters/http/pages/views/form.tsx";
import { Layout } from "../../../adapters/http/pages/views/layout.tsx";
import { ago } from "../../../adapters/http/pages/views/time.ts";
import { parameter, type Route } from "../../../adapters/http/routing/route.ts";
import { ownUser } from "../../../application/accounts/own_user.ts";
import type { User } from "../../../domain/accounts/user.ts";
import { networkOf } from "../../../domain/caller.ts";
import type { Resource } from "../../../domain/resource.ts";
import type { Principal } from "../../../domain/sessions/access_token.ts";
import { type AppPorts, mayEnter } from "../../apps/public.ts";
import { Answers, WhatItGets } from "../../apps/public_http.ts";
import type { JSX } from "hono/jsx/jsx-runtime";
import * as z from "zod";
import { answerDevice, type Entered, enterUserCode, LIFETIME_MS, openRequest } from "../application/device_login.ts";
import { readUserCode } from "../domain/user_code.ts";
import { deviceText } from "./texts/text.ts";

/** A user enters a device's code, and then lets it in or not. What they have entered stays with them, in that browser. */
export function devicePages(services: PageServices<AppPorts>): Route[] {
  const { ports } = services;
  const flash = new Flash<string>(services);
  const keyOf = ({ id }: Principal, requestId: string): string => `device ${id} ${requestId}`;
  const spec = { path: "/device/:id", access: "user" } as const;

  async function enteredBy({ c, principal }: { c: Context; principal: Principal }): Promise<Entered | null> {
    const userCode = flash.read(c.req.raw, keyOf(principal, parameter(c, "id")));
    return userCode ? await openRequest(ports, userCode) : null;
  }

  return [
    ...form(services, {
      path: "/device",
      access: "user",
      summary: "Enter a device's code",
      body: z.object({ code: field }),
    }, {
      show: ({ c, principal }, visit, { draft, errors }) => (
        <EnterPage
          {...{ visit, principal, errors }}
          code={draft?.code ?? readUserCode(c.req.query("user_code") ?? "")}
        />
      ),
      async send({ c, body, principal, caller }, visit) {
        const { id, userCode } = await enterUserCode(ports, body.code, { principal, caller });
        const shownId = ports.crypto.digest(id);
        return flash.keep(c.req.raw, redirect(visit.link(`/device/${shownId}`)), {
          key: keyOf(principal, shownId),
          value: userCode,
        });
      },
      errorsOf: (error, visit) => ({
        code: error.code === "invalid_code" ? deviceText(visit).wrongCode : problemText(error, visit),
      }),
    }),

    page(services, { ...spec, method: "GET", summary: "Ask whether to let a device in" }, async (call, visit) => {
      const [request, user] = await Promise.all([enteredBy(call), ownUser(ports, call.principal)]);
      if (!request) return redirect(visit.link("/device", { notice: "device_expired" }));
      return html(
        <QuestionOfDevice
          {...{ visit, request, user }}
          resource={ports.resources.find(({ url }) => url === request.resource)}
          isElsewhere={networkOf(request.address) !== networkOf(call.caller.address)}
          isAllowed={mayEnter(request.client, user, ports.policy.roles)}
        />,
      );
    }),

    page(services, {
      ...spec,
      method: "POST",
      summary: "Let a device in, or not",
      body: z.object({ answer: z.enum(["allow", "deny"]) }),
    }, async (call, visit) => {
      const [request, allows] = [await enteredBy(call), call.body.answer === "allow"];
      const isAnswered = request && await answerDevice(ports, request, { principal: call.principal, allows });
      if (!isAnswered) return redirect(visit.link("/device", { notice: "device_expired" }));
      return redirect(visit.link("/device-done", { answer: call.body.answer }));
    }),

    page(
      services,
      { method: "GET", path: "/device-done", access: "user", summary: "Say what has become of a device" },
      ({ c }, visit) => {
        const text = deviceText(visit);
        const [title, lead] = c.req.query("answer") === "allow"
          ? [text.allowedTitle, text.allowedLead]
          : [text.deniedTitle, text.deniedLead];
        return html(
          <MessagePage {...{ visit, title }}>
            <p>{lead}</p>
            <a class="button tall" href={visit.link()}>{visit.text.backToAccount}</a>
          </MessagePage>,
        );
      },
    ),
  ];
}

export function DeviceLead({ visit }: { visit: Visit }): JSX.Element | null {
  const isForDevice = visit.purpose.returnTo?.split("?")[0] === `${visit.base}/account/device`;
  return isForDevice ? <p class="muted">{deviceText(visit).loginLead}</p> : null;
}

function EnterPage(
  { visit, principal, code, errors }: { visit: Visit; principal: Principal; code?: string; errors?: FormErrors },
): JSX.Element {
  const [{ text, link }, own] = [visit, deviceText(visit)];
  return (
    <Layout {...{ visit, errors }} title={own.enterTitle}>
      <Form class="card stack" action={link("/device")} novalidate>
        <h1>{own.enterTitle}</h1>
        <Field
          {...{ visit, errors }}
          name="code"
          label={text.code}
          hint={own.enterHint}
          autocomplete="off"
          value={code}
          first
        />
        <button type="submit" class="primary">{text.goOn}</button>
      </Form>
      <p class="centred">
        {text.loggedInAs({ name: visit.nameOf(principal) })}{" "}
        <a href={link("/login", { prompt: "select_account", return_to: link("/device", { user_code: code }) })}>
          {text.switchUser}
        </a>
      </p>
    </Layout>
  );
}

interface QuestionProps {
  visit: Visit;
  request: Entered;
  user: User;
  resource: Resource | undefined;
  isElsewhere: boolean;
  isAllowed: boolean;
}

/** RFC 8628 section 5.4. */
function QuestionOfDevice({ visit, request, user, resource, isElsewhere, isAllowed }: QuestionProps): JSX.Element {
  const own = deviceText(visit);
  const { client: { name: app }, userCode: code, address, scopes, expiresAt } = request;
  const title = own.title({ app });
  return (
    <Layout {...{ visit, title }}>
      <Form class="card stack" action={visit.here}>
        <h1>{title}</h1>
        <p>{own.which({ code, address: address ?? "?", time: ago(expiresAt - LIFETIME_MS, visit) })}</p>
        <p class="banner warn">{isElsewhere && `${own.elsewhere} `}{own.warning}</p>
        {isAllowed
          ? (
            <>
              <p>{own.gets}</p>
              <WhatItGets {...{ visit, scopes, resource }} isLasting />
              <Answers visit={visit} />
            </>
          )
          : (
            <>
              <p role="alert">{own.noRole({ app })}</p>
              <button type="submit" name="answer" value="deny" class="tall">{visit.text.cancel}</button>
            </>
          )}
      </Form>
      <p class="centred muted">{visit.text.loggedInAs({ name: visit.nameOf(user) })}</p>
    </Layout>
  );
}
