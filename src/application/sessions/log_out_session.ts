import type { User } from "../../domain/accounts/user.ts";
import type { Caller } from "../../domain/caller.ts";
import type { Session } from "../../domain/sessions/session.ts";
import { auditEvent } from "../audit/record_audit.ts";
import type { BoundPorts } from "./bound_sessions.ts";
import { type EndPorts, endSessions } from "./end_sessions.ts";

export type LogoutPorts = BoundPorts & EndPorts;

export async function endOwnSession(ports: LogoutPorts, session: Session, caller: Caller): Promise<void> {
  const user = await ports.users.findById(session.userId);
  const record = auditEvent(ports, "logout", { caller, user, sessionId: session.id, bySelf: true });
  await endSessions(ports, [session], { cause: "logout", record });
}

export function endStolenSession(
  ports: EndPorts,
  session: Session,
  { user, caller }: { user: User; caller: Caller },
): Promise<void> {
  const record = auditEvent(ports, "token_reused", { caller, user, sessionId: session.id });
  return endSessions(ports, [session], { cause: "theft", record });
}
