import type { Monitor, RotationOutcome } from "../../application/ports/monitor.ts";
import { describeError, type Logger } from "./logger.ts";

interface Counters {
  rotation(outcome: RotationOutcome): void;
  auditFailed(): void;
}

export function createMonitor(logger: Logger, metrics: Counters | undefined): Monitor {
  return {
    rotation: (outcome) => metrics?.rotation(outcome),
    deliveryFailed({ id, kind, tries, dueAt, lastError: cause }) {
      logger.log(dueAt === null ? "error" : "warn", dueAt === null ? "delivery given up" : "delivery failed", {
        id,
        kind,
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
