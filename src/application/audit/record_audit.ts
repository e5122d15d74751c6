import type { User } from "../../domain/accounts/user.ts";
import type { AuditEvent, AuditType } from "../../domain/audit/event.ts";
import type { Caller } from "../../domain/caller.ts";
import { FOLLOW_UP, type FollowUp } from "../../domain/outbox/follow_up.ts";
import type { FollowUpPorts } from "../outbox/follow_ups.ts";
import { enqueue, newMessage } from "../outbox/queue.ts";
import type { Needs } from "../ports/ports.ts";

export type AuditPorts = Needs<"monitor"> & FollowUpPorts;

export interface Happening {
  caller: Caller;
  user?: Pick<User, "id" | "username"> | null;
  /** The caller has just proved to be `user`. */
  bySelf?: boolean;
  sessionId?: string;
  detail?: string;
}

/** For a follow-up's `records`. */
export function auditEvent<FeatureType extends string = never>(
  { clock }: Needs<"clock">,
  type: AuditType | NoInfer<FeatureType>,
  happening: Happening,
): AuditEvent {
  const { caller, user } = happening;
  const { actor, actorId } = !caller.actor && happening.bySelf && user
    ? { actor: user.username, actorId: user.id }
    : caller;
  return {
    at: clock.now(),
    type,
    actor,
    ...actorId && { actorId },
    address: caller.address,
    userId: user?.id ?? null,
    username: user?.username ?? null,
    sessionId: happening.sessionId ?? null,
    detail: happening.detail ?? null,
  };
}

/** For what has no follow-up. Never fails: the thing has happened, and an error would tell the caller that it had not. */
export async function recordAudit<FeatureType extends string = never>(
  ports: AuditPorts,
  type: AuditType | NoInfer<FeatureType>,
  happening: Happening,
): Promise<void> {
  const event = auditEvent<FeatureType>(ports, type, happening);
  await ports.audit.append(event).catch((error: unknown) => {
    ports.monitor.auditFailed(event, error);
    // It may yet be stored. The reply does not wait for that, since a store has just failed.
    enqueue(ports, [newMessage(ports, FOLLOW_UP, { at: event.at, records: [event] } satisfies FollowUp)]).catch(
      () => {},
    );
  });
}
