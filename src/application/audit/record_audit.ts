import type { User } from "../../domain/accounts/user.ts";
import type { AuditEvent, AuditType } from "../../domain/audit/event.ts";
import type { Caller } from "../../domain/caller.ts";
import type { Needs } from "../ports/ports.ts";

export type AuditPorts = Needs<"audit" | "clock" | "monitor">;

export interface Happening {
  caller: Caller;
  user?: Pick<User, "id" | "username"> | null;
  /** The caller has just proved to be `user`. */
  bySelf?: boolean;
  sessionId?: string;
  detail?: string;
}

/** Never fails: the thing has happened, and an error would tell the caller that it had not. */
export async function recordAudit<FeatureType extends string = never>(
  ports: AuditPorts,
  type: AuditType | NoInfer<FeatureType>,
  happening: Happening,
): Promise<void> {
  const { caller, user } = happening;
  const event: AuditEvent = {
    at: ports.clock.now(),
    type,
    actor: caller.actor ?? (happening.bySelf && user ? user.username : null),
    address: caller.address,
    userId: user?.id ?? null,
    username: user?.username ?? null,
    sessionId: happening.sessionId ?? null,
    detail: happening.detail ?? null,
  };
  await ports.audit.append(event).catch((error: unknown) => ports.monitor.auditFailed(event, error));
}
