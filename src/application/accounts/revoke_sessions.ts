import type { User } from "../../domain/accounts/user.ts";
import type { Caller } from "../../domain/caller.ts";
import { BatonError } from "../../domain/errors.ts";
import { type ChangePorts, changeUser } from "./change_user.ts";
import { type AuditPorts, recordAudit } from "../audit/record_audit.ts";
import { type EndPorts, endSessions } from "../sessions/end_sessions.ts";

export async function revokeSession(
  ports: EndPorts & AuditPorts,
  user: User,
  { sessionId, caller }: { sessionId: string; caller: Caller },
): Promise<void> {
  const session = (await ports.sessions.listByUser(user.id)).find(({ id }) => id === sessionId);
  if (!session) throw new BatonError("not_found", "This user has no such session. List the sessions again.");
  await endSessions(ports, [session]);
  await recordAudit(ports, "session_revoked", { caller, user, sessionId });
}

/** Raises the security version, so that it also reaches a session that is being created or that a snapshot revives. */
export async function revokeAllSessions(ports: ChangePorts & AuditPorts, user: User, caller: Caller): Promise<void> {
  await changeUser(ports, user, { caller, decide: () => ({ endSessions: true, passwordReset: null }) });
  await recordAudit(ports, "session_revoked", { caller, user, detail: "all sessions" });
}
