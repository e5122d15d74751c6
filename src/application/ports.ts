import type { Policy } from "../domain/policy.ts";
import type { AccessTokenSigner, AccessTokenVerifier } from "./ports/access_tokens.ts";
import type { AuditLog } from "./ports/audit_log.ts";
import type { Clock } from "./ports/clock.ts";
import type { Cryptography } from "./ports/cryptography.ts";
import type { Housekeeping } from "./ports/housekeeping.ts";
import type { KeyStore } from "./ports/key_store.ts";
import type { KeyVault } from "./ports/key_vault.ts";
import type { Monitor } from "./ports/monitor.ts";
import type { Passwords } from "./ports/passwords.ts";
import type { RevocationLog } from "./ports/revocation_log.ts";
import type { SessionStore } from "./ports/session_store.ts";
import type { ThrottleStore } from "./ports/throttle_store.ts";
import type { UserStore } from "./ports/user_store.ts";
import type { RevocationCopy } from "./revocation_copy.ts";

/** What all instances share. */
export interface Stores {
  users: UserStore;
  sessions: SessionStore;
  revocationLog: RevocationLog;
  throttles: ThrottleStore;
  audit: AuditLog;
  keys: KeyStore;
  housekeeping: Housekeeping;
}

export interface Ports extends Stores {
  policy: Policy;
  clock: Clock;
  crypto: Cryptography;
  passwords: Passwords;
  signer: AccessTokenSigner;
  verifier: AccessTokenVerifier;
  vault: KeyVault;
  revocations: RevocationCopy;
  monitor: Monitor;
}

/** The ports that one use case takes. */
export type Needs<Name extends keyof Ports> = Pick<Ports, Name>;
