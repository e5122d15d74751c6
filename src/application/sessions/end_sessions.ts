import type { User } from "../../domain/accounts/user.ts";
import type { Method } from "../../domain/gate/proof.ts";
import { type Revocation, tokenRevocation } from "../../domain/sessions/revocation.ts";
import type { Session } from "../../domain/sessions/session.ts";
import type { Needs } from "../ports/ports.ts";

export type EndPorts = Needs<"sessions" | "revocationLog" | "revocations" | "clock" | "policy" | "dependents">;

/** Why sessions end, if it is more than that they are no longer wanted. */
export type Cause = "logout" | "theft";

type Ending = Pick<Session, "id" | "accessTtlMs">;

/**
 * Ends sessions of one user, and what apps hold because of them. It revokes before it deletes: after a crash in
 * between, the tokens are dead and a repeat still finds the session.
 */
export async function endSessions(ports: EndPorts, sessions: readonly Session[], cause?: Cause): Promise<void> {
  if (sessions.length === 0) return;
  await revokeTokensOf(ports, sessions);
  const following = await sessionsFollowing(ports, sessions, cause);
  // What a thief may have been granted outlives nothing.
  const ending = following.filter(({ grant }) =>
    !grant || cause === "theft" || !ports.dependents.some((one) => one.outlivesBrowser(grant))
  );
  await revokeTokensOf(ports, ending);
  const grants = [...following, ...sessions].filter(({ grant }) => grant);
  for (const dependents of ports.dependents) await dependents.loggedOut(grants);
  await ports.sessions.delete([...ending, ...sessions].map(({ id }) => id));
}

/**
 * The other sessions of the browsers that have ended. Racing logins leave a browser with twin sessions: a logout ends
 * both, and the end of the unused one touches no grant.
 */
async function sessionsFollowing(
  { sessions }: Needs<"sessions">,
  ended: readonly Session[],
  cause: Cause | undefined,
): Promise<Session[]> {
  const endedIds = new Set(ended.map(({ id }) => id));
  const browsers = browsersOf(ended);
  const stored = browsers.size > 0 ? await sessions.listByUser(ended[0].userId) : [];
  const related = stored.filter(({ id, browserId }) => browsers.has(browserId) && !endedIds.has(id));
  const withTwin = browsersOf(related);
  return related.filter(({ browserId }) => cause || !withTwin.has(browserId));
}

function browsersOf(sessions: readonly Session[]): Set<string> {
  return new Set(sessions.filter(({ grant }) => !grant).map(({ browserId }) => browserId));
}

/** Ends these and nothing else, and tells no app. */
export async function dropSessions(ports: EndPorts, sessions: readonly Ending[]): Promise<void> {
  if (sessions.length === 0) return;
  await revokeTokensOf(ports, sessions);
  await ports.sessions.delete(sessions.map(({ id }) => id));
}

async function revokeTokensOf(ports: EndPorts, sessions: readonly Ending[]): Promise<void> {
  const now = ports.clock.now();
  const entries = sessions.map(({ id, accessTtlMs }) =>
    tokenRevocation(id, { now, accessTtlMs: Math.max(accessTtlMs, ports.policy.accessTtlMs) })
  );
  if (entries.length > 0) await revoke(ports, entries);
}

/** Takes effect on this instance at once, and on the others at their next catch-up. */
export async function revoke(ports: Needs<"revocationLog" | "revocations">, entries: Revocation[]): Promise<void> {
  await ports.revocationLog.append(entries);
  ports.revocations.add(entries);
}

/** Ends what a way in that has been removed has opened, except in the browser that removed it. */
export async function endOthersBy(
  ports: EndPorts,
  user: User,
  { method, ownId }: { method: Method; ownId?: string },
): Promise<void> {
  const sessions = await ports.sessions.listByUser(user.id);
  const own = sessions.find(({ id }) => id === ownId);
  const opened = sessions.filter((one) => one.proof.methods.includes(method));
  await endSessions(ports, opened.filter((one) => !own || one.browserId !== own.browserId));
}
