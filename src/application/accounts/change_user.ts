import { adminRoles } from "../../domain/accounts/authorization.ts";
import { type Change, CHANGES } from "../../domain/accounts/changes.ts";
import { EMPTY_PROFILE, tokenBytes, tokenSizeProblem } from "../../domain/accounts/profile.ts";
import { shownUser, type User } from "../../domain/accounts/user.ts";
import { type Caller, demandMatch } from "../../domain/caller.ts";
import { BatonError, invalidRequest } from "../../domain/errors.ts";
import type { FollowUp } from "../../domain/outbox/follow_up.ts";
import type { Message } from "../../domain/outbox/message.ts";
import type { AuditPorts } from "../audit/record_audit.ts";
import { finishNow, plan } from "../outbox/follow_ups.ts";
import { eventMessages, type QueuePorts } from "../outbox/queue.ts";
import type { Needs } from "../ports/ports.ts";
import type { WriteCondition } from "../ports/user_store.ts";
import { carryOutEnding } from "../sessions/carry_out_ending.ts";
import type { EndPorts } from "../sessions/end_sessions.ts";
import { consequences } from "./consequences.ts";
import { releaseIdentities } from "./identities.ts";
import { inTurn } from "./in_turn.ts";
import { markOutdated } from "./mark_outdated.ts";

export type ChangePorts =
  & Needs<"users" | "identities" | "wayInLists" | "notifier" | "throttles">
  & EndPorts
  & QueuePorts
  & AuditPorts;

export type RemovePorts = ChangePorts & Needs<"beforeDeletion">;

export interface Edit {
  caller: Caller;
  /** Runs again on a fresh read if another write came first, and may refuse by throwing. */
  decide(current: User): Change;
}

/**
 * The one way in which a user is changed. What follows from the change is stored in the same step, so a failure means
 * that nothing has happened or that all of it will.
 */
export async function changeUser(ports: ChangePorts, user: User, { caller, decide }: Edit): Promise<User> {
  return await write(ports, user, async (current) => {
    demandMatch(caller, () => userTag(ports, current));
    const change = decide(current);
    const { next, followUp } = consequences(ports, current, { change, caller });
    const condition = caller.operator ? {} : await keepAnAdmin(ports, current, next);
    vetTokenSize(ports, next, current);
    const { kind: { notice }, link } = change;
    const messages = [
      ...eventMessages(ports, current, next),
      ...link && ports.notifier?.link(next, link, caller) || [],
      ...notice && ports.notifier?.notice(current, notice, caller) || [],
    ];
    return { next, followUp, messages, store: (messages) => ports.users.replace(next, { ...condition, messages }) };
  });
}

export async function removeUser(
  ports: RemovePorts,
  user: User,
  { caller, vet }: { caller: Caller; vet?: (current: User) => void },
): Promise<void> {
  await write(ports, user, async (current) => {
    demandMatch(caller, () => userTag(ports, current));
    vet?.(current);
    for (const prepare of ports.beforeDeletion) await prepare(current);
    const change = { kind: CHANGES.deleted, set: { enabled: false, endSessions: true } };
    const { next, followUp } = consequences(ports, current, { change, caller, isDeletion: true });
    const condition = caller.operator ? {} : await keepAnAdmin(ports, current, next);
    const notices = ports.notifier?.notice(current, change.kind.notice, caller) ?? [];
    const messages = [...eventMessages(ports, current, null), ...notices];
    return { next, followUp, messages, store: (messages) => ports.users.delete(current, { ...condition, messages }) };
  });
}

interface Write {
  next: User;
  followUp: Partial<FollowUp> | undefined;
  messages: Message[];
  /** False if another write came first. */
  store(messages: Message[]): Promise<boolean>;
}

async function write(ports: ChangePorts, user: User, prepare: (current: User) => Promise<Write>): Promise<User> {
  const { next, planned } = await inTurn(ports.users, user.id, async (hasWaited) => {
    for (let isStale = hasWaited;; isStale = true) {
      const current = isStale ? await ports.users.findById(user.id) : user;
      if (!current) throw noSuchUser();
      const { next, followUp, messages, store } = await prepare(current);
      const planned = followUp && plan(ports, followUp);
      if (!await store(planned ? [...messages, planned.message] : messages)) continue;
      if (messages.length > 0) ports.outboxWorker.wake();
      return { next, planned };
    }
  });
  if (planned) {
    await finishNow(ports, planned, {
      ending: () => carryOutEnding(ports, planned.followUp),
      tidying: async () =>
        void await Promise.all([releaseIdentities(ports, planned.followUp), markOutdated(ports, planned.followUp)]),
    });
  }
  return next;
}

/** Changes with what an admin can see of a user, and so not with each login. */
export function userTag({ crypto }: Needs<"crypto">, user: User): string {
  return crypto.digest(JSON.stringify(shownUser(user)));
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
export async function keepAnAdmin({ users, policy }: ChangePorts, before: User, after: User): Promise<WriteCondition> {
  const roles = adminRoles(policy.roles);
  const isAdmin = (user: User): boolean => user.enabled && user.roles.some((role) => roles.includes(role));
  if (!isAdmin(before) || isAdmin(after)) return {};
  const witness = await users.findEnabledWithRole(roles, before.id);
  if (!witness) throw new BatonError("last_admin", "This is the last enabled admin. Make someone else an admin first.");
  return { witness };
}

export class NoSuchUser extends BatonError {
  constructor() {
    super("not_found", "No user has that name or id. Check the spelling.");
  }
}

export function noSuchUser(): BatonError {
  return new NoSuchUser();
}
