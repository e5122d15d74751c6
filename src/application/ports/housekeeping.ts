export interface SweepTimes {
  now: number;
  auditBefore: number;
}

export interface Housekeeping {
  /** Deletes what has expired and old audit records, in steps that block nothing for long. */
  sweep(times: SweepTimes): Promise<void>;
  /** Fails with `unavailable` unless every store would take a write. */
  probe(): Promise<void>;
}
