import { CHANGES } from "../../domain/accounts/changes.ts";
import type { User } from "../../domain/accounts/user.ts";
import type { Caller } from "../../domain/caller.ts";
import { BatonError } from "../../domain/errors.ts";
import { auditEvent } from "../audit/record_audit.ts";
import { type EndPorts, endSessions } from "../sessions/end_sessions.ts";
import type { Authority } from "./authority.ts";
import { type ChangePorts, changeUser } from "./change_user.ts";
import { type OwnRequest, ownUser } from "./own_user.ts";

export function revokeSession(ports: EndPorts, authority: Authority, sessionId: string): Promise<void> {
  return endOne(ports, authority, sessionId);
}

export function revokeAllSessions(ports: ChangePorts, authority: Authority): Promise<void> {
  return endAll(ports, authority);
}

/** On a token alone, which is all that the API asks for. */
export async function revokeOwnSession(
  ports: ChangePorts,
  { principal, caller }: OwnRequest,
  sessionId: string,
): Promise<void> {
  await endOne(ports, { user: await ownUser(ports, principal), caller }, sessionId);
}

export async function revokeOwnSessions(ports: ChangePorts, { principal, caller }: OwnRequest): Promise<void> {
  await endAll(ports, { user: await ownUser(ports, principal), caller });
}

async function endOne(
  ports: EndPorts,
  { user, caller }: { user: User; caller: Caller },
  sessionId: string,
): Promise<void> {
  const session = await ports.sessions.find(sessionId);
  if (session?.userId !== user.id) {
    throw new BatonError("not_found", "This user has no such session. List the sessions again.");
  }
  await endSessions(ports, [session], { record: auditEvent(ports, "session_revoked", { caller, user, sessionId }) });
}

/** Raises the security version, so that it also reaches a session that is being created or that a snapshot revives. */
async function endAll(ports: ChangePorts, { user, caller }: { user: User; caller: Caller }): Promise<void> {
  const change = { kind: CHANGES.sessionsEnded, set: { endSessions: true, passwordReset: null } };
  await changeUser(ports, user, { caller, decide: () => change });
}
