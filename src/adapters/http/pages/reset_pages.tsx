import * as z from "zod";
import { readResetLink, resetPassword, wasResetTo } from "../../../application/accounts/password_reset.ts";
import type { Route } from "../routing/route.ts";
import { field, html, page, redirect, sendNoReferrer, submit } from "./page.tsx";
import { formErrors } from "./shell/problems.ts";
import type { PageServices, Visit } from "./shell/visit.ts";
import { ResetPage } from "./views/entry.tsx";

/** The token is the credential here, not a cookie, so these need no cross-site check and can send no Referer at all. */
export function resetPages(services: PageServices): Route[] {
  const { ports } = services;
  const spec = {
    path: "/reset",
    access: "public",
    amend: sendNoReferrer,
  } as const;
  return [
    page(services, {
      ...spec,
      method: "GET",
      summary: "The page that a reset link opens",
      query: z.object({ token: field }),
    }, async ({ query: { token } }, visit) => {
      const { user } = await readResetLink(ports, token);
      return html(<ResetPage {...{ visit, token, user }} />);
    }),

    page(services, {
      ...spec,
      method: "POST",
      summary: "Set a new password",
      body: z.object({ token: field, newPassword: field }),
      ifDone: async ({ code }, { body, caller }, visit) =>
        code === "invalid_reset_token" && await wasResetTo(ports, { ...body, caller }) ? done(visit) : undefined,
    }, async ({ body, caller }, visit) => {
      const { user } = await readResetLink(ports, body.token);
      return submit(async () => {
        await resetPassword(ports, { ...body, caller });
        return done(visit);
      }, (error) => <ResetPage {...{ visit, user }} token={body.token} errors={formErrors(error, visit)} />);
    }),
  ];
}

/** The form is shown even to a browser that is logged in, since that may be as someone else. */
function done(visit: Visit): Response {
  return redirect(visit.link("/login", { notice: "password_reset", prompt: "login" }));
}
