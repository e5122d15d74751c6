import { LEEWAY_MS, type SigningAlgorithm } from "../policy.ts";

export interface SigningKey {
  /** 1, 2, 3 and so on. Two instances that add a key at once ask for the same number, and one of them wins. */
  readonly sequence: number;
  readonly id: string;
  readonly algorithm: SigningAlgorithm;
  readonly publicJwk: Readonly<Record<string, string>>;
  /** Encrypted under the server secret. */
  readonly sealedPrivateKey: string;
  readonly createdAt: number;
  readonly activatesAt: number;
  readonly revokedAt: number | null;
}

/**
 * `pending`, `active` and `retiring` keys are published and vouch for tokens. A `retired` key's tokens have all
 * expired, and a `revoked` key's may be forged.
 */
export type KeyState = "pending" | "active" | "retiring" | "retired" | "revoked";

/** An instance signs only from a copy of the keys that is younger than this. */
export const SIGNER_STALENESS_MS = 10_000;

/** `keys` are in the order of their sequence numbers, here and below. */
export function activeKey(keys: readonly SigningKey[], now: number): SigningKey | undefined {
  const usable = keys.filter((key) => key.revokedAt === null);
  return usable.findLast((key) => key.activatesAt <= now) ?? usable[0];
}

export function keyState(
  key: SigningKey,
  { keys, now, accessTtlMs }: { keys: readonly SigningKey[]; now: number; accessTtlMs: number },
): KeyState {
  if (key.revokedAt !== null) return "revoked";
  if (key === activeKey(keys, now)) return "active";
  const replacedAt = replacementTime(key, keys);
  if (now < Math.min(key.activatesAt, replacedAt)) return "pending";
  return now < replacedAt + SIGNER_STALENESS_MS + accessTtlMs + LEEWAY_MS ? "retiring" : "retired";
}

export function isPublished(state: KeyState): boolean {
  return state !== "retired" && state !== "revoked";
}

/** When a later key took over, or Infinity. One that was revoked before its time never did. */
function replacementTime(key: SigningKey, keys: readonly SigningKey[]): number {
  const successors = keys.filter((other) =>
    other.sequence > key.sequence && (other.revokedAt ?? Infinity) >= other.activatesAt
  );
  return Math.min(...successors.map((other) => other.activatesAt));
}
