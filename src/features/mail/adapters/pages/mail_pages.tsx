import * as z from "zod";
import { action } from "../../../../adapters/http/pages/forms.tsx";
import { accountViewer } from "../../../../adapters/http/pages/own_actions.tsx";
import { field, page, submit } from "../../../../adapters/http/pages/page.tsx";
import { html, redirect } from "../../../../adapters/http/pages/shell/html.ts";
import { demandFilled, formErrors } from "../../../../adapters/http/pages/shell/problems.ts";
import type { PageServices } from "../../../../adapters/http/pages/shell/visit.ts";
import { askAs, userAction } from "../../../../adapters/http/pages/user_actions.tsx";
import { userPath } from "../../../../adapters/http/pages/views/user.tsx";
import type { Route } from "../../../../adapters/http/routing/route.ts";
import { resendLink, unverifiedAddress } from "../../../../application/accounts/address_links.ts";
import { ownUser } from "../../../../application/accounts/own_user.ts";
import { invite, NotInvitable, requestReset } from "../../application/queue_mail.ts";
import { mailText } from "../texts/text.ts";
import { verifyPages } from "./verify_pages.tsx";
import { ForgotPage } from "./views.tsx";

/** The pages that ask for a mail. Without mail settings there is only the admin's button, which says so. */
export function mailPages(services: PageServices): Route[] {
  const { ports, origins } = services;
  const invitation = userAction(services, {
    path: "/invite",
    summary: "Send the invitation again",
    notice: "invited",
    ask: askAs((visit) => mailText(visit).inviteAgain),
  }, ({ user, caller, visit }) =>
    invite(ports, user, caller).catch((error: unknown) => {
      if (error instanceof NotInvitable) return redirect(visit.link(userPath(user), { notice: "not_invited" }));
      throw error;
    }));
  if (!ports.notifier) return invitation;
  const forgot = { path: "/forgot", access: "public" } as const;

  return [
    ...invitation,
    ...verifyPages(services),
    page(
      services,
      { ...forgot, method: "GET", summary: "Ask for a reset link" },
      (_, visit) => html(<ForgotPage visit={visit} />),
    ),

    page(
      services,
      { ...forgot, method: "POST", summary: "Mail a reset link", body: z.object({ username: field, email: field }) },
      ({ c, body: typed, caller }, visit) => {
        const body = { username: typed.username || typed.email };
        origins.demandTrusted(c.req.raw);
        return submit(async () => {
          demandFilled(body);
          await requestReset(ports, { ...body, caller });
          return redirect(visit.link("/login", { notice: "reset_sent", prompt: "login" }));
        }, (error) => <ForgotPage visit={visit} username={body.username} errors={formErrors(error, visit)} />);
      },
    ),

    ...action(services, { path: "/resend", access: "user", summary: "Mail the link to an unverified address again" }, {
      async ask({ principal }, visit) {
        const { link, purpose } = visit;
        const [email, text] = [unverifiedAddress(await ownUser(ports, principal)), mailText(visit)];
        return email
          ? {
            title: text.resend,
            lines: [text.unconfirmed({ email })],
            button: text.resend,
            isHarmless: true,
            back: link(),
          }
          : redirect(purpose.returnTo ? link("/login") : link("", { notice: "not_waiting" }));
      },
      act: ({ principal, caller }, visit) =>
        submit(async () => {
          const user = await ownUser(ports, principal);
          await resendLink(ports, user, caller);
          return redirect(visit.link("", { notice: unverifiedAddress(user) ? "check_mail" : "not_waiting" }));
        }, (error) => accountViewer(services)(visit, principal, { errors: formErrors(error, visit) })),
    }),
  ];
}
