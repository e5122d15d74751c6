import type { Context } from "hono";
import type { JSX } from "hono/jsx/jsx-runtime";
import * as z from "zod";
import { listUsers, setEnabled, setRoles, userNamed } from "../../../application/accounts/manage_users.ts";
import { issueResetToken } from "../../../application/accounts/password_reset.ts";
import { endApp, heldApps } from "../../../application/apps/own_apps.ts";
import { listAudit } from "../../../application/audit/list_audit.ts";
import { resetFactors } from "../../../application/factors/change_factors.ts";
import { demandFreshProof } from "../../../application/gate/fresh_proof.ts";
import { invite } from "../../../application/mail/queue_mail.ts";
import { unlinkAccount } from "../../../application/outside/link_accounts.ts";
import { liveSessions } from "../../../application/sessions/live_sessions.ts";
import { revokeEveryone } from "../../../application/sessions/revoke_everyone.ts";
import { revokeAllSessions, revokeSession } from "../../../application/sessions/revoke_sessions.ts";
import type { User } from "../../../domain/accounts/user.ts";
import { isClientId } from "../../../domain/apps/client.ts";
import { AUDIT_TYPES } from "../../../domain/audit/event.ts";
import type { Caller } from "../../../domain/caller.ts";
import type { Principal } from "../../../domain/sessions/access_token.ts";
import { decodeCursor } from "../../json/cursor.ts";
import { auditView, resetLinkView, usersView } from "../../json/records.ts";
import { text } from "../plumbing/fields.ts";
import { parameter, type Route } from "../plumbing/route.ts";
import type { Services } from "../services.ts";
import { describeDevices } from "./devices.ts";
import { field, html, page, redirect, submit, unlessGone } from "./page.tsx";
import { formErrors } from "./problems.ts";
import type { Notice } from "./text/english.ts";
import { AuditPage } from "./views/audit.tsx";
import { UserPage, type UserPageExtras, userPath, UsersPage } from "./views/users.tsx";
import type { Visit } from "./visit.ts";

const PAGE_SIZE = 25;
const GET = { method: "GET", access: "admin" } as const;
const usersQuery = z.object({ search: field, cursor: field });
const auditQuery = z.object({ username: field, cursor: field, type: z.enum(["", ...AUDIT_TYPES]).optional() });
// A browser sends one field for each ticked box, and none if none is ticked.
const userForm = z.object({ roles: z.union([text, z.array(text)]).optional() });

interface Action {
  c: Context;
  user: User;
  caller: Caller;
  roles: string[];
}

/** Renders an admin's page about one user. */
export function userViewer(
  { ports }: Services,
): (visit: Visit, props: { principal: Principal; user: User } & UserPageExtras) => Promise<JSX.Element> {
  return async (visit, props) => {
    const [sessions, apps] = await Promise.all([liveSessions(ports, props.user), heldApps(ports, props.user)]);
    const devices = await describeDevices(sessions, visit.text);
    return <UserPage {...{ visit, devices, apps, ...props }} allRoles={[...ports.policy.roles.keys()]} />;
  };
}

export function adminPages(services: Services): Route[] {
  const { ports, settings } = services;

  const userView = userViewer(services);

  function action(
    spec: { path: string; summary: string; notice: Notice },
    work: (action: Action) => Promise<unknown>,
  ): Route {
    const path = `/admin/users/:username${spec.path}`;
    return page(
      services,
      { method: "POST", access: "admin", path, summary: spec.summary, body: userForm },
      async ({ c, body, principal, caller }, visit) => {
        const user = await userNamed(ports, parameter(c, "username"));
        return submit(async () => {
          await work({ c, user, caller, roles: [body.roles ?? []].flat() });
          return redirect(visit.link(userPath(user.username), { notice: spec.notice }));
        }, (error) => userView(visit, { principal, user, errors: formErrors(error, visit) }));
      },
    );
  }

  return [
    page(
      services,
      { ...GET, path: "/admin", summary: "Search users", query: usersQuery },
      async ({ query: { search, cursor }, principal }, visit) => {
        const byName = await listUsers(ports, { search, cursor: decodeCursor(cursor), limit: PAGE_SIZE });
        const exact = search && !cursor
          ? await Promise.all(
            [{ id: search }, { email: search }].map((wanted) => listUsers(ports, { ...wanted, limit: PAGE_SIZE })),
          )
          : [];
        const byId = new Map([...exact, byName].flatMap(({ items }) => items).map((user) => [user.id, user]));
        const found = usersView({ ...byName, items: [...byId.values()] });
        return html(<UsersPage {...{ visit, principal, search, ...found }} />);
      },
    ),

    page(
      services,
      { ...GET, path: "/admin/audit", summary: "Read the audit trail", query: auditQuery },
      async ({ query, principal }, visit) => {
        const filter = { username: query.username, type: query.type || undefined };
        const found = auditView(
          await listAudit(ports, { ...filter, cursor: decodeCursor(query.cursor), limit: PAGE_SIZE }),
        );
        return html(<AuditPage {...{ visit, principal, filter, ...found }} />);
      },
    ),

    page(
      services,
      { ...GET, path: "/admin/users/:username", summary: "A user's page" },
      async ({ c, principal }, visit) =>
        html(await userView(visit, { principal, user: await userNamed(ports, parameter(c, "username")) })),
    ),

    page(
      services,
      { method: "POST", access: "admin", path: "/admin/end-sessions", summary: "End everyone's sessions" },
      async ({ principal, caller }, visit) => {
        await demandFreshProof(ports, { principal, caller });
        await revokeEveryone(ports, caller);
        const response = redirect(visit.link("/login", { notice: "sessions_ended" }));
        services.cookies.clear(response.headers);
        return response;
      },
    ),

    // Shown in the reply itself: a redirect would have to carry the token in its URL.
    page(services, {
      method: "POST",
      access: "admin",
      path: "/admin/users/:username/reset-link",
      summary: "Issue a reset link",
    }, async ({ c, principal, caller }, visit) => {
      const user = await userNamed(ports, parameter(c, "username"));
      const resetLink = resetLinkView(await issueResetToken(ports, user, caller), settings.issuer);
      return html(await userView(visit, { principal, user, resetLink }));
    }),

    action(
      { path: "/roles", summary: "Set roles", notice: "saved" },
      ({ user, roles, caller }) => setRoles(ports, user, { roles, caller }),
    ),
    action(
      { path: "/invite", summary: "Send the invitation again", notice: "invited" },
      ({ user, caller }) => invite(ports, user, caller),
    ),
    action(
      { path: "/reset-factors", summary: "Remove a user's second factors", notice: "saved" },
      ({ user, caller }) => resetFactors(ports, user, caller),
    ),
    action(
      { path: "/links/:provider/remove", summary: "Unlink a user's outside account", notice: "saved" },
      ({ c, user, caller }) =>
        unlinkAccount(ports, { user }, { provider: parameter(c, "provider"), caller }).catch(unlessGone),
    ),
    action(
      { path: "/apps/:client/end", summary: "End an app's access for a user", notice: "app_ended" },
      async ({ c, user, caller }) => {
        const clientId = parameter(c, "client");
        if (isClientId(clientId)) await endApp(ports, user, { clientId, caller });
      },
    ),
    action(
      { path: "/disable", summary: "Disable a user", notice: "saved" },
      ({ user, caller }) => setEnabled(ports, user, { enabled: false, caller }),
    ),
    action(
      { path: "/enable", summary: "Enable a user", notice: "saved" },
      ({ user, caller }) => setEnabled(ports, user, { enabled: true, caller }),
    ),
    action(
      { path: "/end-sessions", summary: "End a user's sessions", notice: "sessions_ended" },
      ({ user, caller }) => revokeAllSessions(ports, user, caller),
    ),
    action(
      { path: "/sessions/:id/end", summary: "End one of a user's sessions", notice: "session_ended" },
      ({ c, user, caller }) => revokeSession(ports, user, { sessionId: parameter(c, "id"), caller }).catch(unlessGone),
    ),
  ];
}
