import { namesSession } from "../../domain/sessions/revocation.ts";
import type { Needs } from "../ports/ports.ts";

/**
 * Deletes what has expired, and any revoked session that a crash left behind or a snapshot brought back: it would
 * come alive again when its revocation ran out. Takes the cursor that the sweep before gave.
 */
export async function sweep(
  ports: Needs<"housekeeping" | "revocationLog" | "sessions" | "clock" | "policy">,
  cursor: string | null,
): Promise<string> {
  const page = await ports.revocationLog.read(cursor);
  await ports.sessions.delete(page.entries.filter(namesSession).map(({ id }) => id));
  if (page.more) return sweep(ports, page.cursor);
  const now = ports.clock.now();
  await ports.housekeeping.sweep({ now, auditBefore: now - ports.policy.auditRetentionMs });
  return page.cursor;
}
