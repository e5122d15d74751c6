import * as z from "zod";
import { listUsers } from "../../../application/accounts/manage_users.ts";
import { revokeEveryoneWithProof } from "../../../application/accounts/revoke_everyone.ts";
import { listAudit } from "../../../application/audit/list_audit.ts";
import { demandFreshProof } from "../../../application/gate/fresh_proof.ts";
import { decodeCursor } from "../../json/cursor.ts";
import { auditView, usersView } from "../../json/records.ts";
import { auditTypes } from "../../texts/feature_texts.ts";
import type { Route } from "../routing/route.ts";
import { action } from "./forms.tsx";
import { loggedOut } from "./own_actions.tsx";
import { field, page } from "./page.tsx";
import { html } from "./shell/html.ts";
import type { PageServices } from "./shell/visit.ts";
import { AuditPage } from "./views/audit.tsx";
import { UsersPage } from "./views/users.tsx";

const PAGE_SIZE = 25;
const GET = { method: "GET", access: "admin" } as const;
const usersQuery = z.object({ search: field, cursor: field });
export function adminPages(services: PageServices): Route[] {
  const { ports } = services;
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

    ...action(services, { access: "admin", path: "/admin/end-sessions", summary: "End everyone's sessions" }, {
      async ask({ principal, caller }, { text, link }) {
        await demandFreshProof(ports, { principal, caller });
        return {
          title: text.endEveryone,
          lines: [text.endEveryoneLead],
          button: text.endEveryone,
          back: link("/admin"),
        };
      },
      async act({ principal, caller }, visit) {
        await revokeEveryoneWithProof(ports, await demandFreshProof(ports, { principal, caller }), caller);
        return loggedOut(services, visit, "sessions_ended");
      },
    }),
  ];
}
