import type { AuditEvent, AuditRecord } from "../../domain/audit/event.ts";

export interface AuditQuery {
  /** A `usernameKey`, so that the trail of a deleted user can still be found. */
  usernameKey?: string;
  userId?: string;
  /** Any of these, as the `actorId` or, in a record that has none, as the `actor`. */
  actors?: readonly string[];
  type?: string;
  /** The earliest and the latest time. */
  from?: number;
  to?: number;
  /** A record's id; the list starts with the next older one. */
  before?: number;
  limit: number;
}

/** How often something happened on a day in UTC, which is counted from the epoch. */
export interface DailyCount {
  day: number;
  type: "login" | "login_failed" | "token_reused";
  count: number;
}

/** Every method fails with `unavailable`. */
export interface AuditLog {
  /** With `isRepeat`, an event that is there already is not stored again. */
  append(event: AuditEvent, options?: { isRepeat: boolean }): Promise<void>;
  /** Newest first. */
  list(query: AuditQuery): Promise<AuditRecord[]>;
  countByDay(from: number): Promise<DailyCount[]>;
}
