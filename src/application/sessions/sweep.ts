import { namesSession } from "../../domain/sessions/revocation.ts";
import type { Needs } from "../ports/ports.ts";

/**
 * Deletes any revoked session that a snapshot has brought back: it would come alive again when its revocation ran out.
 * Takes the cursor that the call before gave. With nothing to do, it is one read.
 */
export async function deleteRevoked(
  ports: Needs<"revocationLog" | "sessions">,
  cursor: string | null,
): Promise<string> {
  const page = await ports.revocationLog.read(cursor);
  await ports.sessions.delete(page.entries.filter(namesSession).map(({ id }) => id));
  return page.more ? deleteRevoked(ports, page.cursor) : page.cursor;
}

/** The same, and whatever has expired. */
export async function sweep(
  ports: Needs<"housekeeping" | "revocationLog" | "sessions" | "clock" | "policy">,
  cursor: string | null,
): Promise<string> {
  const next = await deleteRevoked(ports, cursor);
  const now = ports.clock.now();
  await ports.housekeeping.sweep({ now, auditBefore: now - ports.policy.auditRetentionMs });
  return next;
}
