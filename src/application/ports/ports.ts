import type { Policy } from "../../domain/policy.ts";
import type { AccessTokenSigner, AccessTokenVerifier } from "./access_tokens.ts";
import type { Answers } from "./answers.ts";
import type { AuditLog } from "./audit_log.ts";
import type { Clock } from "./clock.ts";
import type { Cryptography } from "./cryptography.ts";
import type { Housekeeping } from "./housekeeping.ts";
import type { IdentityStore } from "./identity_store.ts";
import type { KeySet, KeyStore } from "./key_store.ts";
import type { KeyVault } from "./key_vault.ts";
import type { Monitor } from "./monitor.ts";
import type { OutboxStore, OutboxWorker } from "./outbox_store.ts";
import type { Breaches, Passwords } from "./passwords.ts";
import type { RevocationLog, Revocations } from "./revocation_log.ts";
import type { SessionStore } from "./session_store.ts";
import type { ThrottleStore } from "./throttle_store.ts";
import type { TicketStore } from "./ticket_store.ts";
import type { UserStore } from "./user_store.ts";

/** What all instances share. */
export interface Stores {
  users: UserStore;
  sessions: SessionStore;
  revocationLog: RevocationLog;
  throttles: ThrottleStore;
  audit: AuditLog;
  keys: KeyStore;
  tickets: TicketStore;
  identities: IdentityStore;
  outbox: OutboxStore;
  housekeeping: Housekeeping;
}

export interface Ports extends Stores, Answers {
  policy: Policy;
  clock: Clock;
  crypto: Cryptography;
  passwords: Passwords;
  breaches: Breaches;
  signer: AccessTokenSigner;
  verifier: AccessTokenVerifier;
  vault: KeyVault;
  /** Beside `keys`, which sign access tokens. */
  otherKeySets: readonly KeySet[];
  revocations: Revocations;
  monitor: Monitor;
  outboxWorker: OutboxWorker;
}

/** The ports that one use case takes. */
export type Needs<Name extends keyof Ports> = Pick<Ports, Name>;
