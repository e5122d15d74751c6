export interface IdentityClaim {
  userId: string;
  claimedAt: number;
}

/**
 * Finds a user by something unique that they hold, such as a passkey. It is only an index: the user's own record says
 * whether they do. Every method fails with `unavailable`.
 */
export interface IdentityStore {
  find(key: string): Promise<IdentityClaim | null>;
  /** Atomic: stores it only if the key is free or has the claim `replacing`. */
  claim(key: string, claim: IdentityClaim, replacing: IdentityClaim | null): Promise<boolean>;
  /** Leaves a key that another user has claimed, or this one later than `claimedAt`. */
  release(key: string, claim: IdentityClaim): Promise<void>;
  hasAny(keyPrefix: string): Promise<boolean>;
}
