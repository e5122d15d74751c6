import type { Clock } from "../../application/ports/clock.ts";
import type { Stores } from "../../application/ports/ports.ts";
import { MemoryAuditLog } from "./audit_log.ts";
import { MemoryIdentityStore } from "./identity_store.ts";
import { MemoryKeyStore } from "./key_store.ts";
import { MemoryOutboxStore } from "./outbox_store.ts";
import { MemoryRevocationLog } from "./revocation_log.ts";
import { MemorySessionStore } from "./session_store.ts";
import { MemoryThrottleStore } from "./throttle_store.ts";
import { MemoryTicketStore } from "./ticket_store.ts";
import { MemoryUserStore } from "./user_store.ts";

/** Stores that do no I/O. Give one set to several instances to model a cluster. */
export function createMemoryStores(clock: Clock): Stores {
  const sessions = new MemorySessionStore();
  const revocationLog = new MemoryRevocationLog();
  const throttles = new MemoryThrottleStore(clock);
  const audit = new MemoryAuditLog();
  const tickets = new MemoryTicketStore();
  const outbox = new MemoryOutboxStore();
  return {
    users: new MemoryUserStore(outbox),
    tickets,
    identities: new MemoryIdentityStore(),
    outbox,
    keys: new MemoryKeyStore(),
    sessions,
    revocationLog,
    throttles,
    audit,
    housekeeping: {
      probe: () => Promise.resolve(),
      sweep({ now, auditBefore }) {
        for (const store of [sessions, revocationLog, throttles, tickets, outbox]) store.sweep(now);
        audit.sweep(auditBefore);
        return Promise.resolve();
      },
    },
  };
}
