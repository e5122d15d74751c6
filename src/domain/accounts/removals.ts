/** What a user's record keeps of the passwords, passkeys and linked accounts that it has lost. */
export interface Removals {
  /** Rises with each, so that nothing which was begun before it can finish. */
  readonly count: number;
  /** Those that a stored session may still have been opened by. */
  readonly recent: readonly RemovedWayIn[];
}

export interface RemovedWayIn {
  /** See `wayInId`. */
  readonly id: string;
  readonly method: string;
  readonly at: number;
  /** Raising it ends every session anyway. */
  readonly securityVersion: number;
  /** The browser that removed it stays logged in. */
  readonly keptBrowserId?: string;
}

export const NO_REMOVALS: Removals = Object.freeze({ count: 0, recent: [] });

/** Their sessions are ended within seconds. These only bar them until then, or if a snapshot brings one back. */
const MAX_RECENT = 50;

/** Enough of a way in's key, which ends in a hash, to tell it from the same user's others. */
export function wayInId(key: string): string {
  return key.slice(-11);
}

/** `heldIds` are those of the ways in that the user has now: one that is added again is no longer removed. */
export function withRemoved(
  { count, recent, ...unknown }: Removals,
  removed: readonly RemovedWayIn[],
  { securityVersion, heldIds }: { securityVersion: number; heldIds: readonly string[] },
): Removals {
  const binding = [...recent, ...removed].filter((one) =>
    one.securityVersion === securityVersion && !heldIds.includes(one.id)
  );
  return { ...unknown, count: count + removed.length, recent: binding.slice(-MAX_RECENT) };
}
