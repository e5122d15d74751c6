import type { User } from "../../domain/accounts/user.ts";
import type { Method } from "../../domain/gate/proof.ts";
import { type Revocation, tokenRevocation } from "../../domain/sessions/revocation.ts";
import type { Session } from "../../domain/sessions/session.ts";
import { type Cause, grantsFollowing, type NoticePorts, tellApps } from "../apps/logout_notices.ts";
import type { Needs } from "../ports/ports.ts";

export type EndPorts = Needs<"sessions" | "revocationLog" | "revocations" | "clock" | "policy"> & NoticePorts;

type Ending = Pick<Session, "id" | "accessTtlMs">;

/**
 * Ends sessions of one user, and what apps hold because of them. It revokes before it deletes: after a crash in
 * between, the tokens are dead and a repeat still finds the session.
 */
export async function endSessions(ports: EndPorts, sessions: readonly Session[], cause?: Cause): Promise<void> {
  if (sessions.length === 0) return;
  await revokeTokensOf(ports, sessions);
  const { ending, loggedOut } = await grantsFollowing(ports, sessions, cause);
  await revokeTokensOf(ports, ending);
  await tellApps(ports, loggedOut);
  await ports.sessions.delete([...ending, ...sessions].map(({ id }) => id));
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
