import type { Monitor, RotationOutcome } from "../../application/ports/monitor.ts";
import { FOLLOW_UP } from "../../domain/outbox/follow_up.ts";
import { describeError, type Logger } from "./logger.ts";

interface Counters {
  rotation(outcome: RotationOutcome): void;
  auditFailed(): void;
}

export function createMonitor(logger: Logger, metrics: Counters | undefined): Monitor {
  return {
    rotation: (outcome) => metrics?.rotation(outcome),
    deliveryFailed({ id, kind, receiver, tries, dueAt, lastError: cause }) {
      // A follow-up is tried every second.
      if (kind === FOLLOW_UP && tries > 3 && tries % 60 !== 0) return;
      logger.log(dueAt === null ? "error" : "warn", dueAt === null ? "delivery given up" : "delivery failed", {
        id,
        kind,
        receiver: receiver || undefined,
        tries,
        cause,
      });
    },
    auditFailed(event, error) {
      metrics?.auditFailed();
      logger.log("error", "audit record not stored", { ...event, cause: describeError(error) });
    },
  };
}
