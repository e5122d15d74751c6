import type { RemovedWayIn } from "../accounts/removals.ts";
import type { AuditEvent } from "../audit/event.ts";
import type { Caller } from "../caller.ts";
import { BatonError, hasCode } from "../errors.ts";
import { LEEWAY_MS } from "../policy.ts";
import { type Session, wasOpenedBy } from "../sessions/session.ts";

export const FOLLOW_UP = "follow_up";

/** Why sessions end, if it is more than that they are no longer wanted. */
export type Cause = "logout" | "theft";

/** What is needed of a session once it may be gone from its store. */
export type EndedSession = Pick<Session, "id" | "userId" | "browserId" | "grant" | "accessTtlMs">;

/**
 * What has to follow from a change. It is stored with the change, carried out by the request, and otherwise by
 * whichever instance finds it in the outbox. Each part can be repeated.
 */
export interface FollowUp {
  readonly at: number;
  /** Ids for the revocation log. */
  readonly revoked?: readonly string[];
  /** Sessions of one user that end, with what depends on them. */
  readonly ended?: readonly EndedSession[];
  readonly cause?: Cause;
  /** Sessions that end alone, and of which no app is told. */
  readonly dropped?: readonly Pick<Session, "id" | "accessTtlMs">[];
  readonly outdated?: Outdated;
  /** The id of an `OutdatedMark`. */
  readonly mark?: string;
  /** Keys of the identity store that a user no longer holds. */
  readonly released?: { readonly userId: string; readonly keys: readonly string[] };
  readonly records?: readonly AuditEvent[];
  readonly everyone?: EveryoneProgress;
}

/** How far logging everyone out has got. */
export interface EveryoneProgress {
  readonly step: "versions" | "keys" | "sessions";
  /** The id of the last user whom this step has dealt with. */
  readonly after: string;
  /** The signing keys that were in use once every version had been raised. */
  readonly keyIds?: readonly string[];
  readonly caller: Caller;
}

/** Which of a user's sessions a change has ended. */
export interface Outdated {
  readonly userId: string;
  /** Those from before this one. */
  readonly securityVersion: number;
  readonly removed: readonly RemovedWayIn[];
  readonly clientId?: string;
}

/** However late this is asked, it spares what was opened well after the change. */
export function isOutdated(session: Session, { securityVersion, removed, clientId }: Outdated, at: number): boolean {
  if (session.securityVersion < securityVersion) return true;
  return session.createdAt <= at + 2 * LEEWAY_MS &&
    (removed.some((one) => wasOpenedBy(session, one)) ||
      (clientId !== undefined && session.grant?.clientId === clientId));
}

export function endedSession({ id, userId, browserId, grant, accessTtlMs }: Session): EndedSession {
  return { id, userId, browserId, grant, accessTtlMs };
}

/** The change is stored, and the rest of it is left to the outbox. */
export class Unfinished extends BatonError {
  constructor(cause: unknown) {
    const detail = "This is saved, but a store is unavailable. The rest will be done by itself as soon as it is back.";
    // A store's own refusal would go on to say that the change should be tried again.
    super("unavailable", detail, {
      retryAfterSeconds: 1,
      cause: hasCode(cause, "unavailable") && cause.cause || cause,
    });
  }
}
