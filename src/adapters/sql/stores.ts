import type { Clock } from "../../application/ports/clock.ts";
import type { Stores } from "../../application/ports/ports.ts";
import { SqlAuditLog } from "./audit_log.ts";
import type { Database } from "./database.ts";
import { SqlHousekeeping } from "./housekeeping.ts";
import { SqlIdentityStore } from "./identity_store.ts";
import { SqlKeyStore } from "./key_store.ts";
import { SqlOutboxStore } from "./outbox_store.ts";
import { SqlRevocationLog } from "./revocation_log.ts";
import { SqlSessionStore } from "./session_store.ts";
import { SqlThrottleStore } from "./throttle_store.ts";
import { SqlTicketStore } from "./ticket_store.ts";
import { SqlUserStore } from "./user_store.ts";

export function createSqlStores(database: Database, clock: Clock): Stores {
  return {
    users: new SqlUserStore(database),
    sessions: new SqlSessionStore(database),
    revocationLog: new SqlRevocationLog(database, clock),
    throttles: new SqlThrottleStore(database, clock),
    audit: new SqlAuditLog(database),
    keys: new SqlKeyStore(database, "baton_keys"),
    tickets: new SqlTicketStore(database),
    identities: new SqlIdentityStore(database),
    outbox: new SqlOutboxStore(database),
    housekeeping: new SqlHousekeeping(database),
  };
}
