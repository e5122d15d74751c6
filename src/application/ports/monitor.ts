import type { AuditEvent } from "../../domain/audit/event.ts";
import type { Message } from "../../domain/outbox/message.ts";
import type { Decision } from "../../domain/sessions/rotation.ts";

export type RotationOutcome = Decision["outcome"] | "invalid";

/** Tells the operator what happens. No method fails. */
export interface Monitor {
  rotation(outcome: RotationOutcome): void;
  /** A try has failed, and the message says what follows. */
  deliveryFailed(message: Message): void;
  /** The audit trail did not take this event. */
  auditFailed(event: AuditEvent, error: unknown): void;
}
