import type { AuditEvent, AuditRecord } from "../../domain/audit/event.ts";

export interface AuditQuery {
  /** A `usernameKey`, so that the trail of a deleted user can still be found. */
  usernameKey?: string;
  type?: string;
  /** A record's id; the list starts with the next older one. */
  before?: number;
  limit: number;
}

/** Every method fails with `unavailable`. */
export interface AuditLog {
  /** With `isRepeat`, an event that is there already is not stored again. */
  append(event: AuditEvent, options?: { isRepeat: boolean }): Promise<void>;
  /** Newest first. */
  list(query: AuditQuery): Promise<AuditRecord[]>;
}
