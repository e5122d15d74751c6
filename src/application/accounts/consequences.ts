import type { Change } from "../../domain/accounts/changes.ts";
import { wayInId, withRemoved } from "../../domain/accounts/removals.ts";
import { changedUser, type User } from "../../domain/accounts/user.ts";
import type { Caller } from "../../domain/caller.ts";
import type { FollowUp } from "../../domain/outbox/follow_up.ts";
import { outdatedMarkId } from "../../domain/sessions/outdated.ts";
import { userRevocationId } from "../../domain/sessions/revocation.ts";
import { auditEvent } from "../audit/record_audit.ts";
import type { Needs } from "../ports/ports.ts";
import { BY_PASSWORD, type WayInPorts, waysIn } from "./ways_in.ts";

/** The user as a change leaves them, and what has to follow from it, if anything. */
export function consequences(
  ports: Needs<"clock" | "policy"> & WayInPorts,
  user: User,
  { change, caller, isDeletion }: { change: Change; caller: Caller; isDeletion?: boolean },
): { next: User; followUp: Partial<FollowUp> | undefined } {
  const { kind, set, detail = kind.detail, keptBrowserId, endedClientId: clientId } = change;
  const at = ports.clock.now();
  const changed = changedUser(user, change.link?.type === "invite" ? { ...set, invitedAt: at } : set);
  const { id: userId, securityVersion } = changed;

  const heldIds = isDeletion ? [] : waysIn(ports, changed).map(({ key }) => wayInId(key));
  const lost = waysIn(ports, user).filter(({ key }) => !heldIds.includes(wayInId(key)));
  const removed = lost.map(({ key, method }) => ({
    id: wayInId(key),
    method,
    at,
    securityVersion: user.securityVersion,
    keptBrowserId,
  }));
  const hasRemovals = removed.length + user.removals.recent.length > 0;
  const next = hasRemovals
    ? { ...changed, removals: withRemoved(user.removals, removed, { securityVersion, heldIds }) }
    : changed;

  const endsAll = securityVersion !== user.securityVersion;
  const revoked = [...endsAll ? [userRevocationId(userId, user.securityVersion)] : [], ...change.revoked ?? []];
  const keys = lost.filter((way) => way !== BY_PASSWORD).map(({ key }) => key);
  const mark = outdatedMarkId(user, next, { now: at, table: ports.policy.roles });
  const followUp = {
    ...mark && { mark },
    ...revoked.length > 0 && { revoked },
    ...(endsAll || removed.length > 0 || clientId !== undefined) &&
      { outdated: { userId, securityVersion, removed, clientId } },
    ...keys.length > 0 && { released: { userId, keys } },
    ...kind.audit && { records: [auditEvent<string>(ports, kind.audit, { caller, user: next, bySelf: true, detail })] },
  };
  return { next, followUp: Object.keys(followUp).length > 0 ? followUp : undefined };
}
