import type { User } from "../../domain/accounts/user.ts";
import { isLive, mostRecentFirst, type Session } from "../../domain/sessions/session.ts";
import type { Needs } from "../ports/ports.ts";

export type LivePorts = Needs<"sessions" | "clock" | "policy">;

/** The user's own sessions that could still be refreshed, most recently used first. Apps' grants are left out unless asked for. */
export async function liveSessions(
  { sessions, clock, policy }: LivePorts,
  user: User,
  { withGrants = false } = {},
): Promise<Session[]> {
  const stored = await sessions.listByUser(user.id, { withGrants });
  const now = clock.now();
  return stored.filter((session) => isLive(session, user, { now, policy }))
    .sort(mostRecentFirst);
}
