export interface Clock {
  /** Whole milliseconds since the epoch. */
  now(): number;
}
