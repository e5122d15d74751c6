import * as z from "zod";
import { hasReset, readResetLink, resetPassword } from "../../../application/accounts/password_reset.ts";
import type { User } from "../../../domain/accounts/user.ts";
import { hasCode } from "../../../domain/errors.ts";
import type { Route } from "../routing/route.ts";
import { withDropped } from "./own_actions.tsx";
import { field, page, sendNoReferrer, submit, tick } from "./page.tsx";
import { html, redirect } from "./shell/html.ts";
import { linkVisit } from "./shell/mailed_link.ts";
import { formErrors } from "./shell/problems.ts";
import type { PageServices, Visit } from "./shell/visit.ts";
import { DeadResetPage, ResetPage } from "./views/entry.tsx";

/** The token is the credential here, not a cookie, so these need no cross-site check and can send no Referer at all. */
export function resetPages(services: PageServices): Route[] {
  const { ports } = services;
  const spec = {
    path: "/reset",
    access: "public",
    amend: sendNoReferrer,
  } as const;
  /** Shows a live link's page by `show`. */
  async function open(
    given: Visit,
    token: string,
    show: (visit: Visit, user: User) => Promise<Response> | Response,
  ): Promise<Response> {
    const resumed = await linkVisit(services, given, token);
    const visit = { ...resumed, here: resumed.link("/reset", { token }) };
    try {
      return await show(visit, (await readResetLink(ports, token)).user);
    } catch (error) {
      if (!hasCode(error, "invalid_reset_token")) throw error;
      return html(<DeadResetPage visit={visit} hasWorked={await hasReset(ports, token)} />, error);
    }
  }

  return [
    page(
      services,
      {
        ...spec,
        method: "GET",
        summary: "The page that a reset link opens",
        query: z.object({ token: field }),
      },
      ({ query: { token } }, given) =>
        open(
          given,
          token,
          (visit, user) => html(<ResetPage {...{ visit, token, user }} keyNames={ports.apiKeys?.namesOf(user)} />),
        ),
    ),

    page(services, {
      ...spec,
      method: "POST",
      summary: "Set a new password",
      body: z.object({ token: field, newPassword: field, acceptTerms: tick }),
      repeat: "first",
    }, ({ body, caller }, given) =>
      open(given, body.token, (visit, user) =>
        submit(
          async () => {
            await resetPassword(ports, { ...body, caller });
            // The form is shown even to a browser that is logged in, since that may be as someone else.
            return redirect(
              visit.link("/login", {
                notice: withDropped("password_reset", user),
                prompt: "login",
                login_hint: visit.isByEmail ? visit.nameOf(user) : "",
              }),
            );
          },
          (error) => (
            <ResetPage
              {...{ visit, user }}
              keyNames={ports.apiKeys?.namesOf(user)}
              token={body.token}
              errors={formErrors(error, visit)}
            />
          ),
        ))),
  ];
}
