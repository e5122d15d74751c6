/** The core's. A feature names its own in its texts. */
export const AUDIT_TYPES = [
  "login",
  "login_failed",
  "logout",
  "token_reused",
  "token_unproved",
  "session_revoked",
  "user_created",
  "user_updated",
  "user_disabled",
  "user_enabled",
  "user_unlocked",
  "user_deleted",
  "roles_changed",
  "password_changed",
  "password_reset_issued",
  "password_reset",
  "key_rotated",
  "key_revoked",
] as const;

export type AuditType = typeof AUDIT_TYPES[number];

/** Holds no password, token or secret, and no name that matched no user: people type passwords into that field. */
export interface AuditEvent {
  readonly at: number;
  readonly type: string;
  /** A username, `(cli)`, `(system)`, `(admin key)` or `(app)`; null for someone who is not logged in. */
  readonly actor: string | null;
  /** If the actor is a user. Absent from records before format 5. */
  readonly actorId?: string;
  readonly address: string | null;
  readonly userId: string | null;
  readonly username: string | null;
  readonly sessionId: string | null;
  readonly detail: string | null;
}

export interface AuditRecord extends AuditEvent {
  readonly id: number;
}
