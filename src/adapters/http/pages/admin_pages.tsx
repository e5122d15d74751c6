import * as z from "zod";
import { findUser, idIn, searchUsers } from "../../../application/accounts/manage_users.ts";
import { revokeEveryoneWithProof } from "../../../application/accounts/revoke_everyone.ts";
import { listAudit } from "../../../application/accounts/list_audit.ts";
import { demandFreshProof } from "../../../application/gate/fresh_proof.ts";
import { USER_STATES } from "../../../application/ports/user_store.ts";
import { isMadeUp } from "../../../domain/accounts/username.ts";
import type { AuditRecord } from "../../../domain/audit/event.ts";
import { invalidRequest } from "../../../domain/errors.ts";
import { decodeCursor } from "../../json/cursor.ts";
import { auditView } from "../../json/records.ts";
import { withTimes } from "../../json/time_range.ts";
import type { Route } from "../routing/route.ts";
import { action } from "./forms.tsx";
import { loggedOut } from "./own_actions.tsx";
import { field, page } from "./page.tsx";
import { html } from "./shell/html.ts";
import { overviewReader } from "./shell/overview.ts";
import type { PageServices, Visit } from "./shell/visit.ts";
import { AuditPage } from "./views/audit.tsx";
import { OverviewCard } from "./views/overview.tsx";
import { UsersPage } from "./views/users.tsx";

const PAGE_SIZE = 25;
const GET = { method: "GET", access: "admin" } as const;
const usersQuery = z.object({
  search: field,
  q: field,
  role: field,
  state: z.enum(["", ...USER_STATES]).default(""),
  cursor: field,
});

export function adminPages(services: PageServices): Route[] {
  const { ports } = services;
  const readOverview = overviewReader(ports);
  const auditQuery = z.object({
    username: field,
    userId: field,
    actor: field,
    type: z.enum(["", ...services.auditTypes]).default(""),
    from: field,
    to: field,
    cursor: field,
  });
  /** The trail stores usernames, which mean nothing where they are made up. */
  async function byAddress(record: AuditRecord, { nameOf, text }: Visit): Promise<AuditRecord> {
    async function shown(id: string | null | undefined, name: string | null): Promise<string | null> {
      const user = id ? await ports.users.findById(id) : null;
      return user ? nameOf(user) : name && isMadeUp(name) ? text.deletedUser : name;
    }
    return {
      ...record,
      username: await shown(record.userId, record.username),
      actor: await shown(record.actorId, record.actor),
    };
  }

  return [
    page(
      services,
      { ...GET, path: "/admin", summary: "How things stand, and the search for users", query: usersQuery },
      async ({ query: { q, role, state, cursor, ...given }, principal }, visit) => {
        const search = given.search || q;
        const filter = { role: role || undefined, state: state || undefined };
        const [found, figures] = await Promise.all([
          searchUsers(ports, { text: search, ...filter, cursor: decodeCursor(cursor), limit: PAGE_SIZE }),
          // The list is of use without it.
          search || role || state || cursor ? undefined : readOverview().catch(() => undefined),
        ]);
        const overview = figures && <OverviewCard visit={visit} overview={figures} />;
        return html(<UsersPage {...{ visit, principal, found, overview }} query={{ search, role, state }} />);
      },
    ),

    page(
      services,
      { ...GET, path: "/admin/audit", summary: "Read the audit trail", query: auditQuery },
      async ({ query: { cursor, userId, ...given }, principal }, visit) => {
        const filter = {
          ...given,
          username: userId ? `id:${userId}` : given.username.trim(),
          actor: given.actor.trim(),
        };
        if ([filter.from, filter.to].every((day) => /^\d{4}-\d\d-\d\d$/.test(day)) && filter.from > filter.to) {
          const errors = { form: visit.text.problems.badRange };
          const view = <AuditPage {...{ visit, principal, filter, errors }} about={[]} events={[]} nextCursor={null} />;
          return html(view, invalidRequest([{ field: "from", message: "must not be after to" }]));
        }
        const request = {
          ...withTimes(filter),
          type: filter.type || undefined,
          cursor: decodeCursor(cursor),
          limit: PAGE_SIZE,
        };
        const byId = await Promise.all(
          [filter.username, filter.actor].filter(idIn).map((name) => findUser(ports, name)),
        );
        const about = byId.flatMap((user) => user ? visit.nameOf(user) : []);
        const found = await listAudit(ports, request);
        const items = visit.isByEmail
          ? await Promise.all(found.items.map((record) => byAddress(record, visit)))
          : found.items;
        return html(
          <AuditPage {...{ visit, principal, filter, about, ...auditView({ ...found, items }) }} />,
        );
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
