import { usernameKey } from "../../domain/accounts/username.ts";
import type { AuditRecord } from "../../domain/audit/event.ts";
import { invalidRequest } from "../../domain/errors.ts";
import { type Page, pageOf, type PageRequest } from "../../domain/page.ts";
import type { Needs } from "../ports/ports.ts";

/** Newest first. */
export async function listAudit(
  { audit }: Needs<"audit">,
  { username, type, cursor, limit }: PageRequest & { username?: string; type?: string },
): Promise<Page<AuditRecord>> {
  if (cursor && !/^\d{1,15}$/.test(cursor)) {
    throw invalidRequest([{ field: "cursor", message: "must be the nextCursor of an earlier page" }]);
  }
  const found = await audit.list({
    usernameKey: username ? usernameKey(username) : undefined,
    type,
    before: cursor ? Number(cursor) : undefined,
    limit: limit + 1,
  });
  return pageOf(found, limit, (record) => String(record.id));
}
