import type { Policy } from "../../domain/policy.ts";
import type { RevocationCopy } from "../sessions/revocation_copy.ts";
import type { AccessTokenSigner, AccessTokenVerifier } from "./access_tokens.ts";
import type { AuditLog } from "./audit_log.ts";
import type { Otp, WebAuthn } from "./authenticators.ts";
import type { ClientStore } from "./client_store.ts";
import type { Clock } from "./clock.ts";
import type { Cryptography } from "./cryptography.ts";
import type { Housekeeping } from "./housekeeping.ts";
import type { IdTokens } from "./id_tokens.ts";
import type { IdentityStore } from "./identity_store.ts";
import type { KeyStore } from "./key_store.ts";
import type { KeyVault } from "./key_vault.ts";
import type { Monitor } from "./monitor.ts";
import type { OutboxStore, OutboxWorker } from "./outbox_store.ts";
import type { Breaches, Passwords } from "./passwords.ts";
import type { Providers } from "./providers.ts";
import type { RevocationLog } from "./revocation_log.ts";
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
  /** Apart from `keys`, so that no release signs an access token with one. */
  idKeys: KeyStore;
  clients: ClientStore;
  tickets: TicketStore;
  identities: IdentityStore;
  outbox: OutboxStore;
  housekeeping: Housekeeping;
}

export interface Ports extends Stores {
  policy: Policy;
  clock: Clock;
  crypto: Cryptography;
  passwords: Passwords;
  breaches: Breaches;
  otp: Otp;
  webauthn: WebAuthn;
  signer: AccessTokenSigner;
  verifier: AccessTokenVerifier;
  idTokens: IdTokens;
  providers: Providers;
  vault: KeyVault;
  revocations: RevocationCopy;
  monitor: Monitor;
  outboxWorker: OutboxWorker;
}

/** The ports that one use case takes. */
export type Needs<Name extends keyof Ports> = Pick<Ports, Name>;
