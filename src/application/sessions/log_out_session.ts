import type { Caller } from "../../domain/caller.ts";
import type { Session } from "../../domain/sessions/session.ts";
import { type AuditPorts, recordAudit } from "../audit/record_audit.ts";
import type { Needs } from "../ports/ports.ts";
import type { CheckPorts } from "./check_access_token.ts";
import { type EndPorts, endSessions } from "./end_sessions.ts";
import type { FindPorts } from "./find_token_session.ts";

export type LogoutPorts = Needs<"users"> & CheckPorts & FindPorts & EndPorts & AuditPorts;

export async function endOwnSession(ports: LogoutPorts, session: Session, caller: Caller): Promise<void> {
  const user = await ports.users.findById(session.userId);
  await endSessions(ports, [session], "logout");
  await recordAudit(ports, "logout", { caller, user, sessionId: session.id, bySelf: true });
}
