import * as z from "zod";
import { field, html, page, redirect, sendNoReferrer, submit } from "../../../../adapters/http/pages/page.tsx";
import { demandFilled, formErrors } from "../../../../adapters/http/pages/shell/problems.ts";
import type { PageServices } from "../../../../adapters/http/pages/shell/visit.ts";
import { userAction } from "../../../../adapters/http/pages/user_actions.tsx";
import type { Route } from "../../../../adapters/http/routing/route.ts";
import { invite, requestReset } from "../../application/queue_mail.ts";
import { hasVerified, readVerifyLink, verifyEmail } from "../../application/verify_email.ts";
import { ForgotPage, VerifiedPage, VerifyPage } from "./views.tsx";

/** The pages that ask for a mail, or that its link opens. Without mail settings there is only the admin's button, which says so. */
export function mailPages(services: PageServices): Route[] {
  const { ports, origins } = services;
  const invitation = userAction(
    services,
    { path: "/invite", summary: "Send the invitation again", notice: "invited" },
    ({ user, caller }) => invite(ports, user, caller),
  );
  if (!ports.notifier) return [invitation];
  const forgot = { path: "/forgot", access: "public" } as const;
  const verify = { path: "/verify", access: "public", amend: sendNoReferrer } as const;
  const link = z.object({ token: field });
  return [
    invitation,
    page(
      services,
      { ...forgot, method: "GET", summary: "Ask for a reset link" },
      (_, visit) => html(<ForgotPage visit={visit} />),
    ),

    page(
      services,
      { ...forgot, method: "POST", summary: "Mail a reset link", body: z.object({ username: field }) },
      ({ c, body, caller }, visit) => {
        origins.demandTrusted(c.req.raw);
        return submit(async () => {
          demandFilled(body);
          await requestReset(ports, { ...body, caller });
          return redirect(visit.link("/login", { notice: "reset_sent", prompt: "login" }));
        }, (error) => <ForgotPage visit={visit} errors={formErrors(error, visit)} />);
      },
    ),

    // Mail scanners open links, so only the button spends this one.
    page(
      services,
      { ...verify, method: "GET", summary: "The page that an address's link opens", query: link },
      async ({ query: { token } }, visit) => {
        const { user: { username }, email } = await readVerifyLink(ports, token);
        return html(<VerifyPage {...{ visit, token, username, email }} />);
      },
    ),

    page(services, {
      ...verify,
      method: "POST",
      summary: "Verify an address",
      body: link,
      ifDone: async ({ code }, { body }, visit) =>
        code === "invalid_link" && await hasVerified(ports, body.token)
          ? html(<VerifiedPage visit={visit} />)
          : undefined,
    }, async ({ body, caller }, visit) => {
      await verifyEmail(ports, { ...body, caller });
      return html(<VerifiedPage visit={visit} />);
    }),
  ];
}
