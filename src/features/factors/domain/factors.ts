import { hasFactor, type StoredFactors } from "../../../domain/accounts/stored_factors.ts";
import type { User } from "../../../domain/accounts/user.ts";
import type { Method } from "../../../domain/gate/proof.ts";

/** An authenticator app. */
export interface Totp {
  readonly sealedSecret: string;
  /** The 30-second step of the last code that was accepted. No earlier or equal one is. */
  readonly lastStep: number;
  /** Wrong codes since a factor last worked. */
  readonly failures: number;
}

/** Bytes are in base64url. */
export interface Passkey {
  readonly id: string;
  readonly name: string;
  /** The host name that it works for. */
  readonly rpId: string;
  readonly userHandle: string;
  readonly publicKey: string;
  readonly counter: number;
  readonly transports: readonly string[];
  readonly syncable: boolean;
  readonly backedUp: boolean;
  readonly createdAt: number;
  readonly lastUsedAt: number | null;
}

export interface Factors extends StoredFactors {
  readonly totp: Totp | null;
  /**
   * Shown, but not yet confirmed. `by` is the session or the login that may confirm it, while the count of the
   * user's removals is `removals`.
   */
  readonly pendingTotp: {
    readonly sealedSecret: string;
    readonly by: string;
    readonly expiresAt: number;
    readonly removals?: number;
  } | null;
  readonly passkeys: readonly Passkey[];
}

export function factorsOf({ factors }: User): Factors {
  return factors as Factors;
}

export const MAX_PASSKEYS = 20;
/** NIST SP 800-63B-4 section 3.2.2. */
export const MAX_WRONG_CODES = 100;

/** What a login can go on with. */
export type FactorKind = "totp" | "passkey" | "recovery_code";

export function hasFewCodes(factors: Factors): boolean {
  return hasFactor(factors) && factors.recoveryCodeHashes.length <= 3;
}

export function usablePasskeys({ passkeys }: Factors, rpId: string | null): Passkey[] {
  return passkeys.filter((passkey) => passkey.rpId === rpId);
}

export function usableKinds(factors: Factors, rpId: string | null): FactorKind[] {
  const usable = {
    totp: factors.totp !== null && factors.totp.failures < MAX_WRONG_CODES,
    passkey: usablePasskeys(factors, rpId).length > 0,
    recovery_code: factors.recoveryCodeHashes.length > 0,
  };
  return (Object.keys(usable) as FactorKind[]).filter((kind) => usable[kind]);
}

/** Recovery codes go with the last factor. */
export function withFactors(factors: Factors, change: Partial<Factors>): Factors {
  const next = { ...factors, ...change, version: factors.version + 1, pendingTotp: null };
  return hasFactor(next) ? next : { ...next, recoveryCodeHashes: [] };
}

export interface Judged {
  isRight: boolean;
  factors: Factors;
}

/** `step` is the one whose code was given, if any. Each works once (RFC 6238 section 5.2). */
export function judgeStep(factors: Factors, step: number | null): Judged {
  const { totp } = factors;
  if (!totp || totp.failures >= MAX_WRONG_CODES) return { isRight: false, factors };
  const isRight = step !== null && step > totp.lastStep;
  const next = isRight ? { lastStep: step, failures: 0 } : { failures: totp.failures + 1 };
  return { isRight, factors: { ...factors, totp: { ...totp, ...next } } };
}

export function judgeRecoveryCode(factors: Factors, hash: string): Judged {
  const recoveryCodeHashes = factors.recoveryCodeHashes.filter((other) => other !== hash);
  const isRight = recoveryCodeHashes.length < factors.recoveryCodeHashes.length;
  return { isRight, factors: isRight ? { ...forgiven(factors), recoveryCodeHashes } : factors };
}

export function methodOf({ syncable }: Pick<Passkey, "syncable">): Method {
  return syncable ? "swk" : "hwk";
}

/** Another factor has worked, so it was not the owner who got the codes wrong. */
export function forgiven(factors: Factors): Factors {
  return { ...factors, totp: factors.totp && { ...factors.totp, failures: 0 } };
}

/** As it is compared: blind to case, width, spaces and hyphens. */
export function plainCode(typed: string): string {
  return typed.normalize("NFKC").replace(/[\s\p{Pd}]/gu, "").toUpperCase();
}
