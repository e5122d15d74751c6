import * as z from "zod";
import { ownUser } from "../../../application/accounts/own_user.ts";
import { revokeAllSessions, revokeOwnSession, revokeSession } from "../../../application/accounts/revoke_sessions.ts";
import { demandFreshProof } from "../../../application/gate/fresh_proof.ts";
import { login } from "../../../application/login.ts";
import { changePassword, deleteOwnAccount, removePassword } from "../../../application/self_service/own_account.ts";
import { editOwnProfile } from "../../../application/self_service/own_profile.ts";
import { checkAccessToken } from "../../../application/sessions/check_access_token.ts";
import { NO_PASSWORD } from "../../../domain/accounts/user.ts";
import type { BatonError } from "../../../domain/errors.ts";
import type { IssuedTokens } from "../../../domain/sessions/access_token.ts";
import { optionalText } from "../plumbing/fields.ts";
import { needsLogin } from "../plumbing/problem.ts";
import { parameter, type Route } from "../routing/route.ts";
import { accountViewer, ownAction } from "./own_actions.tsx";
import { field, html, page, redirect, submit, unlessGone } from "./page.tsx";
import { demandFilled, formErrors, renamed } from "./shell/problems.ts";
import type { PageServices, Visit } from "./shell/visit.ts";
import type { Notice } from "./text/english.ts";

const POST = { method: "POST", access: "user" } as const;

/** A user's own page, and its forms. */
export function accountPages(services: PageServices): Route[] {
  const { ports, cookies } = services;
  const view = accountViewer(services);

  function loggedOut(visit: Visit, notice: Notice): Response {
    const response = redirect(visit.link("/login", { notice }));
    cookies.clear(response.headers);
    return response;
  }

  function passwordChanged(visit: Visit, tokens: IssuedTokens): Response {
    const response = redirect(visit.link("", { notice: "password_changed" }));
    cookies.write(response.headers, tokens);
    return response;
  }

  return [
    page(
      services,
      { method: "GET", path: "", access: "user", summary: "The account page" },
      async ({ principal }, visit) => html(await view(visit, principal)),
    ),

    page(
      services,
      { ...POST, path: "/sessions/:id/end", summary: "End one session" },
      async ({ c, principal, caller }, visit) => {
        const sessionId = parameter(c, "id");
        if (sessionId === principal.sessionId) {
          await revokeOwnSession(ports, { principal, caller }, sessionId).catch(unlessGone);
          return loggedOut(visit, "logged_out");
        }
        await revokeSession(ports, await demandFreshProof(ports, { principal, caller }), sessionId).catch(unlessGone);
        return redirect(visit.link("", { notice: "session_ended" }));
      },
    ),

    page(
      services,
      { ...POST, path: "/end-sessions", summary: "End all sessions" },
      async ({ principal, caller }, visit) => {
        await revokeAllSessions(ports, await demandFreshProof(ports, { principal, caller }));
        return loggedOut(visit, "sessions_ended");
      },
    ),

    page(services, {
      ...POST,
      path: "/profile",
      summary: "Change the name, username or address",
      body: z.object({
        name: field,
        newUsername: field,
        email: optionalText,
        profilePassword: field,
        profilePasswordCode: field,
      }),
    }, ({ body, principal, caller }, visit) =>
      submit(async () => {
        const { name, newUsername: username, profilePassword: password, profilePasswordCode: code } = body;
        const { email: current, pendingEmail, passwordHash, name: had } = await ownUser(ports, principal);
        // The form shows an address that awaits its link. With the password, if there is one, saving it as it is sends the link again.
        const resends = Boolean(password) || (passwordHash === NO_PASSWORD && name.trim() === (had ?? ""));
        const email = !resends && body.email === (pendingEmail ?? current) ? undefined : body.email;
        const changed = await editOwnProfile(ports, { name, username, email, password, code, principal, caller });
        const isMailed = email && (changed.pendingEmail !== null || !changed.emailVerified);
        return redirect(visit.link("", { notice: isMailed ? "check_mail" : "saved" }));
      }, (error) => {
        const errors = renamed(formErrors(error, visit, "profilePassword"), {
          username: "newUsername",
          password: "profilePassword",
        });
        return view(visit, principal, { errors, draft: body });
      })),

    page(
      services,
      {
        ...POST,
        path: "/password",
        summary: "Change the password",
        body: z.object({ username: field, currentPassword: field, currentPasswordCode: field, newPassword: field }),
        // The first click has ended this session, and the reply with the new one is lost. The new password opens another.
        async ifDone(error, { c, body: { username, newPassword: password }, caller }, visit) {
          if (!needsLogin(error) || !username) return undefined;
          services.origins.demandTrusted(c.req.raw);
          return await login(ports, { username, password, caller }).then(
            (tokens) => passwordChanged(visit, tokens),
            (refusal: BatonError) =>
              refusal.ticket ? redirect(visit.link("/login", { notice: "password_reset" })) : undefined,
          );
        },
      },
      ({ body: { currentPassword, currentPasswordCode: code, newPassword }, principal, caller }, visit) =>
        submit(async () => {
          const hasPassword = (await ownUser(ports, principal)).passwordHash !== NO_PASSWORD;
          demandFilled({ ...hasPassword && { currentPassword }, newPassword });
          return passwordChanged(
            visit,
            await changePassword(ports, { currentPassword, code, newPassword, principal, caller }),
          );
        }, (error) => view(visit, principal, { errors: formErrors(error, visit, "currentPassword") })),
    ),

    ownAction(
      services,
      { path: "/factors/password/remove", summary: "Remove the password" },
      (proof) => removePassword(ports, proof),
    ),

    page(services, {
      ...POST,
      path: "/delete",
      summary: "Delete the account",
      body: z.object({ confirmPassword: field, confirmPasswordCode: field }),
      async ifDone(error, { c }, visit) {
        if (!needsLogin(error) && error.code !== "not_found") return undefined;
        const check = await checkAccessToken(ports, cookies.read(c.req.raw.headers).accessTokens[0]);
        if (!("claims" in check) || check.status === "key_revoked") return undefined;
        return await ports.users.findById(check.claims.principal.id) ? undefined : loggedOut(visit, "account_deleted");
      },
    }, ({ body, principal, caller }, visit) =>
      submit(async () => {
        await deleteOwnAccount(ports, {
          password: body.confirmPassword,
          code: body.confirmPasswordCode,
          principal,
          caller,
        });
        return loggedOut(visit, "account_deleted");
      }, (error) =>
        view(visit, principal, {
          errors: renamed(formErrors(error, visit, "confirmPassword"), { password: "confirmPassword" }),
        }))),
  ];
}
