import type { Context } from "hono";
import * as z from "zod";
import { userTag } from "../../../application/accounts/change_user.ts";
import { createUser } from "../../../application/accounts/create_user.ts";
import { editUser } from "../../../application/accounts/edit_profile.ts";
import {
  deleteUser,
  listUsers,
  setEnabled,
  setRoles,
  unlock,
  userNamed,
} from "../../../application/accounts/manage_users.ts";
import { issueResetToken } from "../../../application/accounts/password_reset.ts";
import { revokeEveryone } from "../../../application/accounts/revoke_everyone.ts";
import { revokeAllSessions, revokeSession } from "../../../application/accounts/revoke_sessions.ts";
import { listAudit } from "../../../application/accounts/list_audit.ts";
import { USER_STATES } from "../../../application/ports/user_store.ts";
import { liveSessions } from "../../../application/sessions/live_sessions.ts";
import type { User } from "../../../domain/accounts/user.ts";
import { decodeCursor } from "../../json/cursor.ts";
import { auditView, resetLinkView, sessionView, usersView, userView } from "../../json/records.ts";
import { withTimes } from "../../json/time_range.ts";
import { claims, newPassword, newUsername, optionalText, removableText, text } from "../plumbing/fields.ts";
import { empty, json, taggedJson } from "../routing/replies.ts";
import { parameter, type Route, route } from "../routing/route.ts";
import type { Services } from "../routing/services.ts";
import * as schemas from "./schemas.ts";

const paging = z.object({ cursor: optionalText, limit: z.coerce.number().int().min(1).max(1000).default(50) });
const details = z.object({ email: removableText, emailVerified: z.boolean().optional(), name: removableText, claims });
const ONE_USER = { access: "admin", errors: ["not_found"] } as const;
const REMOVAL = { access: "admin", errors: ["not_found", "last_admin"] } as const;
const USER_REPLY = { status: 200, schema: schemas.user };

export function adminRoutes({ ports, settings, auditTypes }: Services): Route[] {
  const named = (c: Context): Promise<User> => userNamed(ports, parameter(c, "username"));
  const reply = (user: User, status?: number): Response => taggedJson(userView(user), userTag(ports, user), status);
  return [
    route({
      method: "GET",
      path: "/admin/users",
      access: "admin",
      summary: "List users. `q` finds them by username, name, address, @domain or id",
      query: paging.extend({
        q: optionalText,
        role: optionalText,
        state: z.enum(USER_STATES).optional(),
        search: optionalText,
        id: optionalText,
        email: optionalText,
      }),
      reply: { status: 200, schema: schemas.users },
    }, async ({ query }) => json(usersView(await listUsers(ports, { ...query, cursor: decodeCursor(query.cursor) })))),

    route({
      method: "POST",
      path: "/admin/users",
      access: "admin",
      summary: "Create a user. With an address and no password, invite them",
      body: details.extend({
        username: settings.loginBy === "email" ? newUsername.optional() : newUsername,
        password: newPassword.optional(),
        roles: z.array(text).optional(),
      })
        .refine(({ password, email }) => password || email, {
          path: ["password"],
          error: "is required, or an email to invite",
        }),
      reply: { status: 201, schema: schemas.user },
      errors: ["weak_password", "username_taken", "email_taken"],
    }, async ({ body, caller }) => reply(await createUser(ports, { ...body, caller }), 201)),

    route({
      ...ONE_USER,
      method: "GET",
      path: "/admin/users/:username",
      summary: "Show a user",
      reply: USER_REPLY,
    }, async ({ c }) => reply(await named(c))),

    route({
      access: "admin",
      method: "PATCH",
      path: "/admin/users/:username",
      summary: "Change the fields that are given. `claims` is replaced whole",
      body: details.extend({ username: newUsername.optional() }),
      reply: USER_REPLY,
      errors: ["not_found", "username_taken", "email_taken"],
    }, async ({ c, body, caller }) => reply((await editUser(ports, await named(c), { ...body, caller })).user)),

    route({
      ...REMOVAL,
      method: "DELETE",
      path: "/admin/users/:username",
      summary: "Delete a user",
      errors: [...REMOVAL.errors, "last_owner"],
      reply: { status: 204 },
    }, async ({ c, caller }) => {
      await deleteUser(ports, await named(c), caller);
      return empty();
    }),

    route({
      ...REMOVAL,
      method: "PUT",
      path: "/admin/users/:username/roles",
      summary: "Replace a user's roles",
      body: z.object({ roles: z.array(text) }),
      reply: USER_REPLY,
    }, async ({ c, body, caller }) => reply(await setRoles(ports, await named(c), { ...body, caller }))),

    route({
      ...REMOVAL,
      method: "POST",
      path: "/admin/users/:username/disable",
      summary: "Disable a user and end their sessions",
      reply: USER_REPLY,
    }, async ({ c, caller }) => reply(await setEnabled(ports, await named(c), { enabled: false, caller }))),

    route({
      ...ONE_USER,
      method: "POST",
      path: "/admin/users/:username/enable",
      summary: "Enable a user",
      reply: USER_REPLY,
    }, async ({ c, caller }) => reply(await setEnabled(ports, await named(c), { enabled: true, caller }))),

    route({
      ...ONE_USER,
      method: "POST",
      path: "/admin/users/:username/unlock",
      summary: "Clear a user's failed logins",
      reply: USER_REPLY,
      isStrict: true,
    }, async ({ c, caller }) => reply(await unlock(ports, await named(c), caller))),

    route(
      {
        ...ONE_USER,
        method: "POST",
        path: "/admin/users/:username/reset-link",
        summary: "Issue a link that sets a new password once",
        reply: { status: 200, schema: schemas.resetLink },
      },
      async ({ c, caller }) =>
        json(resetLinkView(await issueResetToken(ports, await named(c), caller), settings.issuer)),
    ),

    route({
      ...ONE_USER,
      method: "GET",
      path: "/admin/users/:username/sessions",
      summary: "List a user's sessions",
      reply: { status: 200, schema: schemas.sessions },
    }, async ({ c }) => json({ sessions: (await liveSessions(ports, await named(c))).map(sessionView) })),

    route({
      ...ONE_USER,
      method: "DELETE",
      path: "/admin/users/:username/sessions",
      summary: "End all of a user's sessions",
      reply: { status: 204 },
    }, async ({ c, caller }) => {
      await revokeAllSessions(ports, { user: await named(c), caller });
      return empty();
    }),

    route({
      ...ONE_USER,
      method: "DELETE",
      path: "/admin/users/:username/sessions/:id",
      summary: "End one of a user's sessions",
      reply: { status: 204 },
    }, async ({ c, caller }) => {
      await revokeSession(ports, { user: await named(c), caller }, parameter(c, "id"));
      return empty();
    }),

    route({
      method: "DELETE",
      path: "/admin/sessions",
      access: "admin",
      summary: "End every session of every user, the caller's too",
      reply: { status: 204 },
    }, ({ caller }) => revokeEveryone(ports, caller).then(() => empty())),

    route(
      {
        method: "GET",
        path: "/admin/audit",
        access: "admin",
        summary: "Read the audit trail, newest first",
        query: paging.extend({
          username: optionalText,
          userId: optionalText,
          actor: optionalText,
          type: z.enum(auditTypes).optional(),
          from: optionalText,
          to: optionalText,
        }),
        reply: { status: 200, schema: schemas.audit(auditTypes) },
      },
      async ({ query }) =>
        json(auditView(await listAudit(ports, { ...withTimes(query), cursor: decodeCursor(query.cursor) }))),
    ),
  ];
}
