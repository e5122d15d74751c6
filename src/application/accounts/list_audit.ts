import type { User } from "../../domain/accounts/user.ts";
import { usernameKey } from "../../domain/accounts/username.ts";
import type { AuditRecord } from "../../domain/audit/event.ts";
import { badCursor, type Page, pageOf, type PageRequest } from "../../domain/page.ts";
import { findUser, idIn } from "./manage_users.ts";
import type { AuditQuery } from "../ports/audit_log.ts";
import type { Needs } from "../ports/ports.ts";

/** `username` and `actor` are as `findUser` takes them. An actor can also be one in brackets. */
export type AuditFilter = Pick<AuditQuery, "userId" | "type" | "from" | "to"> & { username?: string; actor?: string };

/** Newest first. A name stands for whoever has it now, under all their names, and otherwise for whoever had it. */
export async function listAudit(
  ports: Needs<"audit" | "users" | "policy">,
  { username, actor, cursor, limit, ...filter }: PageRequest & AuditFilter,
): Promise<Page<AuditRecord>> {
  if (cursor && !/^\d{1,15}$/.test(cursor)) throw badCursor();
  const userId = username ? idIn(username) ?? (await personCalled(ports, username))?.id : undefined;
  if (userId && filter.userId && userId !== filter.userId) return { items: [], nextCursor: null };
  const found = await ports.audit.list({
    ...filter,
    userId: filter.userId || undefined,
    ...userId ? { userId } : username && { usernameKey: usernameKey(username) },
    actors: actor ? await actorsCalled(ports, actor) : undefined,
    before: cursor ? Number(cursor) : undefined,
    limit: limit + 1,
  });
  return pageOf(found, limit, (record) => String(record.id));
}

/** The name as well as the id, for the records that have only that. */
async function actorsCalled(ports: Needs<"audit" | "users" | "policy">, name: string): Promise<string[]> {
  const user = await personCalled(ports, name);
  if (user) return [user.id, user.username];
  const earlier = await ports.audit.list({ usernameKey: usernameKey(name), limit: 1000 });
  return [...new Set([idIn(name) ?? name, `(${name})`, ...earlier.flatMap(({ userId }) => userId ?? [])])].slice(0, 10);
}

/** Nothing is changed here, so an address may always stand for its holder. */
function personCalled(ports: Needs<"users" | "policy">, name: string): Promise<User | null> {
  return findUser(ports, name).then(async (user) => user ?? (await ports.users.findByEmail(name, 1))[0] ?? null);
}
