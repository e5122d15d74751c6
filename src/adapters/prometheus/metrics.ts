import { Counter, Gauge, Histogram, Registry } from "prom-client";
import type { RotationOutcome } from "../../application/ports/monitor.ts";
import type { Backlog } from "../../application/ports/outbox_store.ts";

export interface Metrics {
  readonly contentType: string;
  request(labels: { method: string; route: string; status: number }, durationMs: number): void;
  rotation(outcome: RotationOutcome): void;
  auditFailed(): void;
  render(): Promise<string>;
}

/** Read when Prometheus scrapes. */
export interface Gauges {
  hashesRunning(): number;
  hashesWaiting(): number;
  revocationAgeMs(): number;
  revocationCount(): number;
  outboxKinds(): string[];
  outboxBacklog(): Promise<Backlog[]>;
}

const OUTCOMES: RotationOutcome[] = [
  "rotated",
  "recovered",
  "recovered_late",
  "unproved",
  "replayed",
  "reused",
  "withdrawn",
  "expired",
  "invalid",
];

export function createMetrics(gauges: Gauges): Metrics {
  const registry = new Registry();
  const registers = [registry];
  const requests = new Histogram({
    name: "baton_http_request_duration_seconds",
    help: "Time to answer a request.",
    labelNames: ["method", "route", "status"],
    buckets: [0.001, 0.005, 0.025, 0.1, 0.5, 1, 3],
    registers,
  });
  const rotations = new Counter({
    name: "baton_rotations_total",
    help: "Refresh tokens presented, by outcome.",
    labelNames: ["outcome"],
    registers,
  });
  // A series that starts at 1 shows no increase, and the first reuse is the one to alert on.
  for (const outcome of OUTCOMES) rotations.inc({ outcome }, 0);
  const auditFailures = new Counter({
    name: "baton_audit_failures_total",
    help: "Events that went to the log because the audit trail did not take them.",
    registers,
  });

  function gauge(name: string, help: string, read: () => number): void {
    new Gauge({
      name,
      help,
      registers,
      collect() {
        this.set(read());
      },
    });
  }
  gauge("baton_hash_queue_running", "Password hashes being computed.", gauges.hashesRunning);
  gauge("baton_hash_queue_waiting", "Password hashes waiting for their turn.", gauges.hashesWaiting);
  gauge("baton_revocation_copy_age_seconds", "Age of the revocation copy.", () => gauges.revocationAgeMs() / 1000);
  gauge("baton_revocation_copy_entries", "Entries in the revocation copy.", gauges.revocationCount);
  new Gauge({
    name: "baton_outbox_messages",
    help: "Mail and events that are waiting, or were given up. All instances report the same.",
    labelNames: ["kind", "state"],
    registers,
    async collect() {
      // The other metrics are most wanted while the database is down.
      const backlog = await gauges.outboxBacklog().catch(() => undefined);
      this.reset();
      for (const kind of backlog ? gauges.outboxKinds() : []) {
        const found = backlog?.find((row) => row.kind === kind);
        for (const state of ["waiting", "failed"] as const) this.set({ kind, state }, found?.[state] ?? 0);
      }
    },
  });

  return {
    contentType: registry.contentType,
    request: (labels, durationMs) => requests.observe(labels, durationMs / 1000),
    rotation: (outcome) => rotations.inc({ outcome }),
    auditFailed: () => auditFailures.inc(),
    render: () => registry.metrics(),
  };
}
