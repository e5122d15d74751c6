import * as z from "zod";
import { ownUser } from "../../../application/accounts/own_user.ts";
import { resetPassword } from "../../../application/accounts/password_reset.ts";
import { revokeOwnSession, revokeOwnSessions } from "../../../application/accounts/revoke_sessions.ts";
import { demandFreshProof } from "../../../application/gate/fresh_proof.ts";
import { changePassword, deleteOwnAccount, removePassword } from "../../../application/self_service/own_account.ts";
import { liveSessions } from "../../../application/sessions/live_sessions.ts";
import { sessionView } from "../../json/records.ts";
import { newPassword, optionalText, text } from "../plumbing/fields.ts";
import { empty, json, sessionEnded, tokenReply } from "../routing/replies.ts";
import { parameter, type Route, route } from "../routing/route.ts";
import type { Services } from "../routing/services.ts";
import * as schemas from "./schemas.ts";

export const NEEDS_PROOF = [
  "reauthentication_required",
  "invalid_credentials",
  "invalid_code",
  "rate_limited",
] as const;

export const SENSITIVE = { access: "user", body: z.object({ password: optionalText, code: optionalText }) } as const;

export const REMOVAL = {
  ...SENSITIVE,
  method: "DELETE",
  reply: { status: 204 },
  errors: [...NEEDS_PROOF, "not_found", "last_way_in"],
} as const;

export function ownAccountRoutes({ ports, cookies }: Services): Route[] {
  return [
    route({
      method: "POST",
      path: "/me/password",
      access: "user",
      summary: "Change the password, end every session and open a new one",
      body: z.object({ currentPassword: optionalText, newPassword, code: optionalText }),
      reply: { status: 200, schema: schemas.tokens },
      errors: ["weak_password", "invalid_credentials", "invalid_code", "reauthentication_required", "rate_limited"],
    }, async ({ body, principal, transport, caller }) => {
      return tokenReply(await changePassword(ports, { ...body, principal, caller }), transport, cookies);
    }),

    route(
      { ...REMOVAL, path: "/me/password", summary: "Remove the password, and log in another way" },
      async ({ body, principal, caller }) => {
        await removePassword(ports, await demandFreshProof(ports, { ...body, principal, caller }));
        return empty();
      },
    ),

    route({
      method: "DELETE",
      path: "/me",
      access: "user",
      summary: "Delete the account",
      body: z.object({ password: optionalText, code: optionalText }),
      reply: { status: 204 },
      errors: [
        "invalid_credentials",
        "invalid_code",
        "reauthentication_required",
        "last_admin",
        "last_owner",
        "rate_limited",
      ],
    }, async ({ body, principal, transport, caller }) => {
      await deleteOwnAccount(ports, { ...body, principal, caller });
      return sessionEnded(transport, cookies);
    }),

    route({
      method: "POST",
      path: "/password-reset",
      access: "public",
      summary: "Set a password with the token from a reset link",
      body: z.object({ token: text, newPassword, acceptTerms: z.boolean().optional() }),
      reply: { status: 204 },
      errors: ["invalid_reset_token", "weak_password"],
    }, async ({ body, caller }) => {
      await resetPassword(ports, { ...body, caller });
      return empty();
    }),

    route({
      method: "GET",
      path: "/sessions",
      access: "user",
      summary: "List one's own sessions",
      reply: { status: 200, schema: schemas.ownSessions },
    }, async ({ principal }) => {
      const live = await liveSessions(ports, await ownUser(ports, principal));
      return json({ sessions: live.map((one) => ({ ...sessionView(one), current: one.id === principal.sessionId })) });
    }),

    route({
      method: "DELETE",
      path: "/sessions/:id",
      access: "user",
      summary: "End one of one's own sessions",
      reply: { status: 204 },
      errors: ["not_found"],
    }, async ({ c, principal, transport, caller }) => {
      const sessionId = parameter(c, "id");
      await revokeOwnSession(ports, { principal, caller }, sessionId);
      return sessionId === principal.sessionId ? sessionEnded(transport, cookies) : empty();
    }),

    route({
      method: "DELETE",
      path: "/sessions",
      access: "user",
      summary: "End all of one's own sessions, this one too",
      reply: { status: 204 },
    }, async ({ principal, transport, caller }) => {
      await revokeOwnSessions(ports, { principal, caller });
      return sessionEnded(transport, cookies);
    }),
  ];
}
