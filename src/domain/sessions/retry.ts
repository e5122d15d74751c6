/** What marks the one client that may present a spent token late. */
export type RetryProof =
  /** Of the random key that the client saved before it sent the token. */
  | { keyHash: string }
  /** A browser can save nothing before a navigation, so its network stands in. Empty if that is unknown. */
  | { networkHash: string }
  /** Several processes of an app may share one token, for as long as the app's own grace period. */
  | { networkHash: string; graceMs: number };

/** What a rotation leaves in its session, to know that client by. */
export type RetryMark =
  | { readonly keyHash: string }
  /** That network has spent the latest `run` generations. */
  | { readonly networkHash: string; readonly run: number }
  | {
    readonly networkHash: string;
    /** How many generations running, just before this one, were recovered late. */
    readonly lateRun: number;
    /** This one has been too. */
    readonly isRecovered: boolean;
  };

/** How many generations running may be recovered late by cookie. Two holders are late at every one. */
const TOLERATED_RUN = 2;

/** `before` is what the rotation before this one left. */
export function retryMark(proof: RetryProof | null, before: RetryMark | null): RetryMark | null {
  if (!proof || "keyHash" in proof) return proof;
  if ("graceMs" in proof) return { networkHash: proof.networkHash, run: Math.min(runOf(proof, before) + 1, 99) };
  const lateRun = before && "isRecovered" in before && before.isRecovered ? before.lateRun + 1 : 0;
  return { networkHash: proof.networkHash, lateRun, isRecovered: false };
}

/** How many of the latest generations this app's network has spent. */
export function runOf({ networkHash }: { networkHash: string }, mark: RetryMark | null): number {
  return mark && "run" in mark && mark.networkHash === networkHash ? mark.run : 0;
}

export function isSameKey(proof: RetryProof | null, mark: RetryMark | null): boolean {
  return proof !== null && mark !== null && "keyHash" in proof && "keyHash" in mark && proof.keyHash === mark.keyHash;
}

/** The mark after a late recovery by cookie, which is the same one for a repeat. Undefined if none may be allowed. */
export function recoveredMark(proof: RetryProof | null, mark: RetryMark | null): RetryMark | undefined {
  if (!mark || !("lateRun" in mark) || !proof || "keyHash" in proof) return undefined;
  const isSameNetwork = mark.networkHash === "" || mark.networkHash === proof.networkHash;
  if (!isSameNetwork || mark.lateRun >= TOLERATED_RUN) return undefined;
  return mark.isRecovered ? mark : { ...mark, isRecovered: true };
}
