import { adminRoles } from "../../domain/accounts/authorization.ts";
import { changedUser, type User, type UserChange } from "../../domain/accounts/user.ts";
import type { Caller } from "../../domain/caller.ts";
import { BatonError } from "../../domain/errors.ts";
import { tokenRevocation, userRevocationId } from "../../domain/sessions/revocation.ts";
import type { Needs } from "../ports/ports.ts";
import type { WriteCondition } from "../ports/user_store.ts";
import { type EndPorts, endSessions, revoke } from "../sessions/end_sessions.ts";

export type ChangePorts = Needs<"users"> & EndPorts;

export interface Edit {
  caller: Caller;
  /** Runs again on a fresh read if another write came first, and may refuse by throwing. */
  decide(current: User): UserChange;
}

/**
 * The one way in which a user is changed. The user store is written first: after a crash no outdated
 * session can be refreshed, and any later change clears such sessions away.
 */
export async function changeUser(ports: ChangePorts, user: User, edit: Edit): Promise<User> {
  const { users } = ports;
  const next = changedUser(user, edit.decide(user));
  const condition = edit.caller.operator ? {} : await keepAnAdmin(ports, user, next);

  if (!await users.replace(next, condition)) {
    const current = await users.findById(user.id);
    if (!current) throw noSuchUser();
    return changeUser(ports, current, edit);
  }

  if (next.securityVersion !== user.securityVersion) {
    const lifetime = { now: ports.clock.now(), accessTtlMs: ports.policy.accessTtlMs };
    await revoke(ports, [tokenRevocation(userRevocationId(user.id, user.securityVersion), lifetime)]);
  }
  const stored = await ports.sessions.listByUser(user.id);
  await endSessions(ports, stored.filter((session) => session.securityVersion < next.securityVersion));
  return next;
}

/** Disables first and deletes last: after a crash in between, the user is still there for a repeat to find. */
export async function removeUser(
  ports: ChangePorts,
  user: User,
  { caller, vet }: { caller: Caller; vet?: (current: User) => void },
): Promise<void> {
  const disabled = await changeUser(ports, user, {
    caller,
    decide(current) {
      vet?.(current);
      return { enabled: false, endSessions: true };
    },
  });
  if (!await ports.users.delete(disabled)) await removeUser(ports, disabled, { caller });
}

/** Names an admin who must outlast the write, so that two admins cannot remove each other at once. */
async function keepAnAdmin({ users, policy }: ChangePorts, before: User, after: User): Promise<WriteCondition> {
  const roles = adminRoles(policy.roles);
  const isAdmin = (user: User): boolean => user.enabled && user.roles.some((role) => roles.includes(role));
  if (!isAdmin(before) || isAdmin(after)) return {};
  const witness = await users.findEnabledWithRole(roles, before.id);
  if (!witness) throw new BatonError("last_admin", "This is the last enabled admin. Make someone else an admin first.");
  return { witness };
}

export function noSuchUser(): BatonError {
  return new BatonError("not_found", "No user has that name. Check the spelling.");
}
