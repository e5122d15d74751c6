/** A user's second factors, as far as the gate has to know them whether or not a feature can check them. */
export interface StoredFactors {
  /** Rises when one is added or removed, so that a set-up which began on weaker proof cannot finish. */
  readonly version: number;
  readonly totp: object | null;
  readonly pendingTotp: object | null;
  readonly passkeys: readonly object[];
  readonly recoveryCodeHashes: readonly string[];
}

export const NO_FACTORS = Object.freeze({
  version: 0,
  totp: null,
  pendingTotp: null,
  passkeys: [],
  recoveryCodeHashes: [],
}) satisfies StoredFactors;

/** A passkey for another host counts too: that it cannot be used is no reason to ask for less. */
export function hasFactor({ totp, passkeys }: StoredFactors): boolean {
  return totp !== null || passkeys.length > 0;
}
