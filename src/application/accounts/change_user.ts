import { adminRoles } from "../../domain/accounts/authorization.ts";
import { type Change, CHANGES } from "../../domain/accounts/changes.ts";
import { EMPTY_PROFILE, tokenBytes, tokenSizeProblem } from "../../domain/accounts/profile.ts";
import { changedUser, type User } from "../../domain/accounts/user.ts";
import type { Caller } from "../../domain/caller.ts";
import { BatonError, invalidRequest } from "../../domain/errors.ts";
import type { Message } from "../../domain/outbox/message.ts";
import { tokenRevocation, userRevocationId } from "../../domain/sessions/revocation.ts";
import { type AuditPorts, recordAudit } from "../audit/record_audit.ts";
import { eventMessages, type QueuePorts } from "../outbox/queue.ts";
import type { Needs } from "../ports/ports.ts";
import type { WriteCondition } from "../ports/user_store.ts";
import { type EndPorts, endSessions, revoke } from "../sessions/end_sessions.ts";
import { releaseIdentities } from "./identities.ts";

export type ChangePorts =
  & Needs<"users" | "identities" | "wayInLists" | "notifier">
  & EndPorts
  & QueuePorts
  & AuditPorts;

export interface Edit {
  caller: Caller;
  /** Runs again on a fresh read if another write came first, and may refuse by throwing. */
  decide(current: User): Change;
}

/**
 * The one way in which a user is changed. The user store is written first: after a crash no outdated
 * session can be refreshed, and any later change clears such sessions away.
 */
export async function changeUser(ports: ChangePorts, user: User, edit: Edit): Promise<User> {
  const { users } = ports;
  const { caller } = edit;
  const change = edit.decide(user);
  const next = changedUser(user, change.set);
  const condition = caller.operator ? {} : await keepAnAdmin(ports, user, next);
  vetTokenSize(ports, next, user);
  const messages = messagesOf(ports, change, { user, next, caller });
  if (!await users.replace(next, { ...condition, messages })) {
    const current = await users.findById(user.id);
    if (!current) throw noSuchUser();
    return changeUser(ports, current, edit);
  }

  if (messages.length > 0) ports.outboxWorker.wake();
  if (next.securityVersion !== user.securityVersion) {
    const lifetime = { now: ports.clock.now(), accessTtlMs: ports.policy.accessTtlMs };
    await revoke(ports, [tokenRevocation(userRevocationId(user.id, user.securityVersion), lifetime)]);
  }
  const stored = await ports.sessions.listByUser(user.id);
  await endSessions(ports, stored.filter((session) => session.securityVersion < next.securityVersion));
  await releaseIdentities(ports, user, next);

  const { kind: { audit }, detail = change.kind.detail } = change;
  if (audit) await recordAudit<string>(ports, audit, { caller, user: next, bySelf: true, detail });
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
      return { kind: CHANGES.disabledForDeletion, set: { enabled: false, endSessions: true } };
    },
  });
  const messages = eventMessages(ports, user, null);
  if (!await ports.users.delete(disabled, { messages })) return removeUser(ports, disabled, { caller });
  ports.outboxWorker.wake();
  await releaseIdentities(ports, disabled, null);
  await recordAudit(ports, "user_deleted", { caller, user });
}

function messagesOf(
  ports: ChangePorts,
  { kind, link }: Change,
  { user, next, caller }: { user: User; next: User; caller: Caller },
): Message[] {
  return [
    ...kind.isSilent ? [] : eventMessages(ports, user, next),
    ...link && ports.notifier?.link(next, link, caller) || [],
    ...kind.notice && ports.notifier?.notice(user, kind.notice, caller) || [],
  ];
}

/** A user who is already too large, because BATON_ROLES has grown, may still be changed in other ways. */
export function vetTokenSize({ policy }: Needs<"policy">, user: User, before?: User): void {
  const bytes = tokenBytes(user, policy.roles);
  const message = tokenSizeProblem(bytes);
  if (!message || (before && bytes <= tokenBytes(before, policy.roles))) return;
  const fields = ["claims", "name", "roles", "username"] as const;
  const field = fields.find((name) =>
    JSON.stringify(user[name]) !== JSON.stringify((before ?? EMPTY_PROFILE as User)[name])
  );
  throw invalidRequest([{ field: field ?? "email", message }]);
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
