import type { Caller } from "../../domain/caller.ts";

/** Hashing methods fail with `unavailable` when too many calls are waiting. Callers' networks take turns. */
export interface Passwords {
  /** Every character counts, after normalisation to NFC. */
  hash(password: string, caller?: Caller): Promise<string>;
  /** With no hash it answers false, after as long as a wrong password takes. */
  verify(password: string, hash: string | null, caller?: Caller): Promise<boolean>;
  /** A stronger hash of a password that was just verified, or null if the present one is as good as it can be. */
  upgrade(password: string, hash: string, caller?: Caller): Promise<string | null>;
  /** Passwords too well known to be set, in lower case. */
  common(): Promise<ReadonlySet<string>>;
}

export interface Breaches {
  /** Whether a password is known to have leaked. Fails with `unavailable` if that cannot be found out. */
  has(password: string): Promise<boolean>;
}
