import { type EndedSession, type FollowUp, isOutdated } from "../../domain/outbox/follow_up.ts";
import { tokenRevocation } from "../../domain/sessions/revocation.ts";
import type { Session } from "../../domain/sessions/session.ts";
import type { Needs } from "../ports/ports.ts";
import { MAX_MEMBERSHIP_TTL_MS, namesMembership } from "../../domain/accounts/membership.ts";

export type EndingPorts = Needs<"sessions" | "revocationLog" | "revocations" | "clock" | "policy" | "dependents">;

/**
 * The part of a follow-up that kills tokens and sessions. It revokes before it lists, so that a grant which is being
 * opened either shows in the list or sees the revocation. It deletes last, so that a repeat finds what is left to do.
 */
export async function carryOutEnding(ports: EndingPorts, followUp: FollowUp): Promise<void> {
  const { at, revoked = [], ended: named = [], dropped = [], outdated, cause } = followUp;
  const entries = revoked.map((id) => ({ id, accessTtlMs: namesMembership(id) ? MAX_MEMBERSHIP_TTL_MS : 0 }));
  await revokeNow(ports, [...entries, ...dropped, ...named]);

  const userId = outdated?.userId ?? named.find(({ grant }) => !grant)?.userId;
  const stored = userId === undefined ? [] : await ports.sessions.listByUser(userId);
  const found = outdated ? stored.filter((session) => isOutdated(session, outdated, at)) : [];
  const following = sessionsFollowing([...named, ...found], stored, followUp);

  // Before these are revoked, since the sweep may delete them from then on.
  const grants = [...following, ...named, ...found].filter(({ grant }) => grant);
  for (const dependents of grants.length > 0 ? ports.dependents : []) await dependents.loggedOut(grants);

  // What a thief may have been granted outlives nothing.
  const outlives = ({ grant }: Session): boolean =>
    grant !== null && cause !== "theft" && ports.dependents.some((one) => one.outlivesBrowser(grant));
  const rest = [...found, ...following.filter((session) => !outlives(session))];
  await revokeNow(ports, rest);
  const ids = [...rest, ...named, ...dropped].map(({ id }) => id);
  if (ids.length > 0) await ports.sessions.delete(ids);
}

/**
 * The other sessions of the browsers that have ended. Racing logins leave a browser with twin sessions: a logout ends
 * both, and the end of the unused one touches no grant.
 */
function sessionsFollowing(
  ended: readonly EndedSession[],
  stored: readonly Session[],
  { cause, at }: FollowUp,
): Session[] {
  const endedIds = new Set(ended.map(({ id }) => id));
  const browsers = browsersOf(ended);
  // A browser that was answered 503 may have logged in again before this is carried out.
  const isLater = ({ createdAt }: Session): boolean => cause !== undefined && createdAt > at;
  const returned = browsersOf(stored.filter(isLater));
  const related = stored.filter((one) => browsers.has(one.browserId) && !endedIds.has(one.id))
    .filter((one) => !isLater(one) || !returned.has(one.browserId));
  const withTwin = browsersOf(related);
  return related.filter(({ browserId }) => cause || !withTwin.has(browserId));
}

function browsersOf(sessions: readonly EndedSession[]): Set<string> {
  return new Set(sessions.filter(({ grant }) => !grant).map(({ browserId }) => browserId));
}

/** This instance does not wait for the log, since the follow-up will get them there. The others learn at their next catch-up. */
export async function revokeNow(
  ports: EndingPorts,
  ending: readonly Pick<Session, "id" | "accessTtlMs">[],
): Promise<void> {
  if (ending.length === 0) return;
  const now = ports.clock.now();
  const entries = ending.map(({ id, accessTtlMs }) =>
    tokenRevocation(id, { now, accessTtlMs: Math.max(accessTtlMs, ports.policy.accessTtlMs) })
  );
  ports.revocations.add(entries);
  await ports.revocationLog.append(entries);
}
