import type { User } from "../../domain/accounts/user.ts";
import type { Caller } from "../../domain/caller.ts";
import { parseRefreshToken } from "../../domain/sessions/refresh_token.ts";
import { decideRotation } from "../../domain/sessions/rotation.ts";
import type { Session } from "../../domain/sessions/session.ts";
import { holdsKey, recordUnlessExcused } from "../sessions/bound_sessions.ts";
import { findTokenSession } from "../sessions/find_token_session.ts";
import { endOwnSession, endStolenSession, type LogoutPorts } from "../sessions/log_out_session.ts";
import type { Replaced } from "./start_session.ts";

export interface Earlier {
  /** Of the sessions that this client held before. The client is about to forget them, so they end. */
  earlierRefreshTokens?: readonly string[];
  /** Its access cookie, without which another user's bound session does not end. */
  earlierAccessToken?: string;
  caller: Caller;
}

/**
 * Ends the sessions that a client held before this login. One of the same user is given back instead, for the new session
 * to replace: confirming who they are must not log a user out of their apps.
 */
export async function endEarlierSessions(
  ports: LogoutPorts,
  user: User,
  { earlierRefreshTokens = [], earlierAccessToken: accessToken, caller }: Earlier,
): Promise<Replaced | undefined> {
  let replaced: Replaced | undefined;
  for (const token of earlierRefreshTokens) {
    const found = await findTokenSession(ports, token);
    if (found.status === "gone") replaced ??= await successorOf(ports, user, token);
    if (found.status !== "found" || found.session.id === replaced?.session.id) continue;
    const { session } = found;
    if (session.userId !== user.id && !await holdsKey(ports, session, { caller, accessToken })) {
      // A browser that could not prove itself is no thief's, as far as a login can tell.
      await recordUnlessExcused(ports, session, { caller, isExcused: true });
    } else if (session.userId !== user.id) await endOwnSession(ports, session, caller);
    else if (showsTheft(ports, user, found)) await endStolenSession(ports, session, { user, caller });
    else if (replaced) await endOwnSession(ports, session, caller);
    else replaced = { id: session.id, session };
  }
  return replaced;
}

/** The token just before the current one proves nothing, since its successor may have been lost on the way. */
function showsTheft(
  { clock, policy }: LogoutPorts,
  user: User,
  { session, generation }: { session: Session; generation: number },
): boolean {
  return generation < session.generation - 1 &&
    decideRotation(session, { generation, proof: null, user, now: clock.now(), policy }).outcome === "reused";
}

/** The session that the first half of a double click has put in this token's place. */
async function successorOf({ sessions }: LogoutPorts, user: User, refreshToken: string): Promise<Replaced | undefined> {
  const id = parseRefreshToken(refreshToken)?.sessionId ?? "";
  const session = (await sessions.listByUser(user.id)).find((one) => one.replacedId === id);
  return session && { id, session };
}
