import type { Session } from "../../domain/sessions/session.ts";

/**
 * Every method fails with `unavailable`; a write that failed may still have happened. A session past `expiresAt` may
 * be returned until it is swept.
 */
export interface SessionStore {
  create(session: Session): Promise<void>;
  find(id: string): Promise<Session | null>;
  /**
   * Atomic: stores `next` only if the session is still at `generation`. Never re-creates a deleted session, and never
   * starts after the call has timed out. Of what a session is opened with, only a browser's `binding` may differ.
   */
  replace(next: Session, generation: number): Promise<boolean>;
  /** Unknown ids are ignored. */
  delete(ids: readonly string[]): Promise<void>;
  /** Includes every session whose `create` has returned. */
  listByUser(userId: string, options?: { withGrants: boolean }): Promise<Session[]>;
  /** The same for up to a few hundred users, in about as few calls. */
  listByUsers(userIds: readonly string[]): Promise<Session[]>;
}
