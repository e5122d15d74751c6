import { adminRoles } from "../../domain/accounts/authorization.ts";
import { isSameEmail } from "../../domain/accounts/email.ts";
import { EMPTY_PROFILE, tokenBytes, tokenSizeProblem } from "../../domain/accounts/profile.ts";
import { changedUser, type User, type UserChange } from "../../domain/accounts/user.ts";
import type { Caller } from "../../domain/caller.ts";
import { BatonError, invalidRequest } from "../../domain/errors.ts";
import type { NoticeType } from "../../domain/mail/queued_mail.ts";
import type { Message } from "../../domain/outbox/message.ts";
import { tokenRevocation, userRevocationId } from "../../domain/sessions/revocation.ts";
import { noticeTo } from "../mail/queue_mail.ts";
import { eventMessages, type QueuePorts } from "../outbox/queue.ts";
import type { Needs } from "../ports/ports.ts";
import type { WriteCondition } from "../ports/user_store.ts";
import { type EndPorts, endSessions, revoke } from "../sessions/end_sessions.ts";
import { releaseIdentities } from "./identities.ts";

export type ChangePorts = Needs<"users" | "identities"> & EndPorts & QueuePorts;

export interface Edit {
  caller: Caller;
  /** Runs again on a fresh read if another write came first, and may refuse by throwing. */
  decide(current: User): UserChange;
  /** What the change sends, in place of the event that follows from it. Notices of a new password, address or factor go anyway. */
  messages?(before: User, after: User): Message[];
}

/**
 * The one way in which a user is changed. The user store is written first: after a crash no outdated
 * session can be refreshed, and any later change clears such sessions away.
 */
export async function changeUser(ports: ChangePorts, user: User, edit: Edit): Promise<User> {
  const { users } = ports;
  const next = changedUser(user, edit.decide(user));
  const condition = edit.caller.operator ? {} : await keepAnAdmin(ports, user, next);
  vetTokenSize(ports, next, user);
  const messages = [
    ...edit.messages?.(user, next) ?? eventMessages(ports, user, next),
    ...notices(ports, { user, next }, edit.caller),
  ];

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
    messages: () => [],
  });
  const messages = eventMessages(ports, user, null);
  if (!await ports.users.delete(disabled, { messages })) return removeUser(ports, disabled, { caller });
  ports.outboxWorker.wake();
  await releaseIdentities(ports, disabled, null);
}

/** The owner hears, at the address that they had, of whatever could take the account from them. */
function notices(ports: QueuePorts, { user, next }: { user: User; next: User }, caller: Caller): Message[] {
  const isRelinked = next.connections.links !== user.connections.links;
  const happened: Partial<Record<NoticeType, boolean>> = {
    password_changed: next.passwordHash !== user.passwordHash,
    email_change_requested: next.pendingEmail !== null && next.pendingEmail !== user.pendingEmail,
    email_changed: !isSameEmail(next.email, user.email),
    factors_changed: next.factors.version !== user.factors.version && !isRelinked,
    links_changed: isRelinked,
  };
  return (Object.keys(happened) as NoticeType[]).flatMap((type) =>
    happened[type] ? noticeTo(ports, user, { type, caller }) : []
  );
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
