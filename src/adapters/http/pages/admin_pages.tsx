import * as z from "zod";
import { listUsers, setEnabled, setRoles, userNamed } from "../../../application/accounts/manage_users.ts";
import { issueResetToken } from "../../../application/accounts/password_reset.ts";
import { revokeEveryoneWithProof } from "../../../application/accounts/revoke_everyone.ts";
import { revokeAllSessions, revokeSession } from "../../../application/accounts/revoke_sessions.ts";
import { listAudit } from "../../../application/audit/list_audit.ts";
import { demandFreshProof } from "../../../application/gate/fresh_proof.ts";
import { decodeCursor } from "../../json/cursor.ts";
import { auditView, resetLinkView, usersView } from "../../json/records.ts";
import { auditTypes } from "../../texts/feature_texts.ts";
import { parameter, type Route } from "../routing/route.ts";
import { field, html, page, redirect, unlessGone } from "./page.tsx";
import type { PageServices } from "./shell/visit.ts";
import { userAction, userViewer } from "./user_actions.tsx";
import { AuditPage } from "./views/audit.tsx";
import { UsersPage } from "./views/users.tsx";

const PAGE_SIZE = 25;
const GET = { method: "GET", access: "admin" } as const;
const usersQuery = z.object({ search: field, cursor: field });
export function adminPages(services: PageServices): Route[] {
  const { ports, settings } = services;

  const userView = userViewer(services);
  const auditQuery = z.object({
    username: field,
    cursor: field,
    type: z.enum(["", ...auditTypes(services.texts)]).optional(),
  });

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
        await revokeEveryoneWithProof(ports, await demandFreshProof(ports, { principal, caller }), caller);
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

    userAction(
      services,
      { path: "/roles", summary: "Set roles", notice: "saved" },
      ({ user, roles, caller }) => setRoles(ports, user, { roles, caller }),
    ),
    userAction(
      services,
      { path: "/disable", summary: "Disable a user", notice: "saved" },
      ({ user, caller }) => setEnabled(ports, user, { enabled: false, caller }),
    ),
    userAction(
      services,
      { path: "/enable", summary: "Enable a user", notice: "saved" },
      ({ user, caller }) => setEnabled(ports, user, { enabled: true, caller }),
    ),
    userAction(
      services,
      { path: "/end-sessions", summary: "End a user's sessions", notice: "sessions_ended" },
      ({ user, caller }) => revokeAllSessions(ports, { user, caller }),
    ),
    userAction(
      services,
      { path: "/sessions/:id/end", summary: "End one of a user's sessions", notice: "session_ended" },
      ({ c, user, caller }) => revokeSession(ports, { user, caller }, parameter(c, "id")).catch(unlessGone),
    ),
  ];
}
