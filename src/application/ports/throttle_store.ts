export interface Quota {
  key: string;
  limit: number;
  /** Starts at the first `take`. */
  windowMs: number;
}

/** Counters shared by all instances. Every method fails with `unavailable`. */
export interface ThrottleStore {
  /** Atomic: counts one and gives null, or, at the limit, counts nothing and gives the time when the window ends. */
  take(quota: Quota): Promise<number | null>;
  /** What `take` would give, with nothing counted. */
  fullUntil(quota: Omit<Quota, "windowMs">): Promise<number | null>;
  /** Undoes one `take`. A counter at zero takes no space. */
  giveBack(key: string): Promise<void>;
}
