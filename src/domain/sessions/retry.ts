/** What marks the one client that may present a spent token late. */
export type RetryProof =
  /** Of the random key that the client saved before it sent the token. */
  | { keyHash: string }
  /** A browser can save nothing before a navigation, so its network stands in. Empty if that is unknown. */
  | { networkHash: string };

/** How many generations running may be recovered late by cookie. Two holders are late at every one. */
const TOLERATED_RUN = 2;

/**
 * A session's `retryKeyHash` after a rotation by cookie is `<network hash>~<run>`, and ends in `!` once that rotation
 * has been recovered late. `run` counts the generations just before it that were. No key's hash has a `~`, so a key
 * cannot pass for a network, and a release that knows only keys takes the value for one that nobody has.
 */
const BY_COOKIE = /^([\w-]*)~(\d)(!?)$/;

/** What a rotation leaves in the session. `before` is what the rotation before it left. */
export function retryMark(proof: RetryProof | null, before: string | null): string | null {
  if (!proof || "keyHash" in proof) return proof?.keyHash ?? null;
  const [, , run, late] = BY_COOKIE.exec(before ?? "") ?? [];
  return `${proof.networkHash}~${late ? Number(run) + 1 : 0}`;
}

export function isSameKey(proof: RetryProof | null, mark: string | null): boolean {
  return proof !== null && "keyHash" in proof && proof.keyHash === mark;
}

/** The mark after a late recovery by cookie, or undefined if this is not one that may be granted. */
export function recoveredMark(proof: RetryProof | null, mark: string | null): string | undefined {
  const match = BY_COOKIE.exec(mark ?? "");
  if (!match || !proof || "keyHash" in proof) return undefined;
  const [, networkHash, run] = match;
  const isSameNetwork = networkHash === "" || networkHash === proof.networkHash;
  return isSameNetwork && Number(run) < TOLERATED_RUN ? `${networkHash}~${run}!` : undefined;
}
