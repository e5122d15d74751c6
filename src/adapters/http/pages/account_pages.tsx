import type { JSX } from "hono/jsx/jsx-runtime";
import * as z from "zod";
import { changePassword, deleteOwnAccount, ownUser } from "../../../application/accounts/own_account.ts";
import { logout } from "../../../application/logout.ts";
import { liveSessions } from "../../../application/sessions/live_sessions.ts";
import { revokeAllSessions, revokeSession } from "../../../application/sessions/revoke_sessions.ts";
import type { Principal } from "../../../domain/sessions/access_token.ts";
import { parameter, type Route } from "../plumbing/route.ts";
import type { Services } from "../services.ts";
import { describeDevices } from "./devices.ts";
import { field, html, page, redirect, submit } from "./page.tsx";
import { demandFilled, type FormErrors, formErrors } from "./problems.ts";
import type { Notice } from "./text/english.ts";
import { AccountPage } from "./views/account.tsx";
import type { Visit } from "./visit.ts";

const POST = { method: "POST", access: "user" } as const;

/** A user's own page, and its forms. */
export function accountPages(services: Services): Route[] {
  const { ports, cookies, origins } = services;

  async function view(visit: Visit, principal: Principal, errors?: FormErrors): Promise<JSX.Element> {
    const user = await ownUser(ports, principal);
    const devices = await describeDevices(await liveSessions(ports, user), visit.text);
    return <AccountPage {...{ visit, principal, user, devices, errors }} />;
  }

  function loggedOut(visit: Visit, notice: Notice): Response {
    const response = redirect(visit.link("/login", { notice }));
    cookies.clear(response.headers);
    return response;
  }

  return [
    page(
      services,
      { method: "GET", path: "", access: "user", summary: "The account page" },
      async ({ principal }, visit) => html(await view(visit, principal)),
    ),

    // Public, so that it also works when the access token is gone, without a renewal first.
    page(
      services,
      { method: "POST", path: "/logout", access: "public", summary: "Log out" },
      async ({ c, caller }, visit) => {
        origins.demandTrusted(c.req.raw);
        await logout(ports, { ...cookies.read(c.req.raw.headers), caller });
        return loggedOut(visit, "logged_out");
      },
    ),

    page(
      services,
      { ...POST, path: "/sessions/:id/end", summary: "End one session" },
      async ({ c, principal, caller }, visit) => {
        const sessionId = parameter(c, "id");
        await revokeSession(ports, await ownUser(ports, principal), { sessionId, caller });
        return sessionId === principal.sessionId
          ? loggedOut(visit, "logged_out")
          : redirect(visit.link("", { notice: "session_ended" }));
      },
    ),

    page(
      services,
      { ...POST, path: "/end-sessions", summary: "End all sessions" },
      async ({ principal, caller }, visit) => {
        await revokeAllSessions(ports, await ownUser(ports, principal), caller);
        return loggedOut(visit, "sessions_ended");
      },
    ),

    page(services, {
      ...POST,
      path: "/password",
      summary: "Change the password",
      body: z.object({ currentPassword: field, newPassword: field }),
    }, ({ body, principal, caller }, visit) =>
      submit(async () => {
        demandFilled(body);
        const response = redirect(visit.link("", { notice: "password_changed" }));
        cookies.write(response.headers, await changePassword(ports, { ...body, principal, caller }));
        return response;
      }, (error) => view(visit, principal, formErrors(error, visit, "currentPassword")))),

    page(services, {
      ...POST,
      path: "/delete",
      summary: "Delete the account",
      body: z.object({ confirmPassword: field }),
    }, ({ body, principal, caller }, visit) =>
      submit(async () => {
        demandFilled(body);
        await deleteOwnAccount(ports, { password: body.confirmPassword, principal, caller });
        return loggedOut(visit, "account_deleted");
      }, (error) => view(visit, principal, formErrors(error, visit, "confirmPassword")))),
  ];
}
