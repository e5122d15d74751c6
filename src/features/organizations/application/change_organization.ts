import { inTurn } from "../../../application/accounts/in_turn.ts";
import { auditEvent, type Happening } from "../../../application/audit/record_audit.ts";
import { plan } from "../../../application/outbox/follow_ups.ts";
import { messagesFor, type QueuePorts } from "../../../application/outbox/queue.ts";
import type { Needs } from "../../../application/ports/ports.ts";
import { finishEnding } from "../../../application/sessions/end_sessions.ts";
import type { User } from "../../../domain/accounts/user.ts";
import type { AuditEvent } from "../../../domain/audit/event.ts";
import type { Caller } from "../../../domain/caller.ts";
import {
  LastOwner,
  memberRevocationId,
  nonMemberRevocationId,
  type OrganizationEvent,
  organizationRevocationId,
} from "../../../domain/accounts/membership.ts";
import type { FollowUp } from "../../../domain/outbox/follow_up.ts";
import type { Message } from "../../../domain/outbox/message.ts";
import { type Invitation, maySend, type Member, type Organization, OWNER } from "../domain/organization.ts";
import type { OrganizationPorts, OrganizationWrite, OwnPorts } from "./ports.ts";
import { permissionsOf } from "./standing.ts";
import { isSameEmail } from "../../../domain/accounts/email.ts";

export const AUDIT_TYPES = ["organization_changed", "member_changed", "invitation_changed"] as const;

/** One change, from which its revocations, events and audit record follow. */
export interface OrganizationChange {
  name?: string;
  isDeletion?: true;
  /** Null roles remove them. */
  member?: {
    user: Pick<User, "id" | "username" | "email" | "emailVerified">;
    before: Member | null;
    roles: readonly string[] | null;
  };
  invitation?: Invitation;
  endedInvitations?: readonly Invitation[];
  messages?: readonly Message[];
  /** Follows the organisation's name and id in the audit record. */
  detail: string;
}

/**
 * The one way in which an organisation is changed. `decide` reads it and then all else that it needs, and runs again if
 * another write came first. What follows is stored in the same step.
 */
export async function changeOrganization(
  ports: OrganizationPorts,
  { id, caller }: { id: string; caller: Caller },
  decide: () => Promise<[Organization, OrganizationChange | undefined]>,
): Promise<Organization> {
  const { organization, planned } = await inTurn(ports.organizations, id, async () => {
    while (true) {
      const [before, change] = await decide();
      if (!change) return { organization: before };
      const write = await writeOf(ports, before, change);
      const planned = plan(ports, followUpOf(ports, write.after ?? before, { change, caller }));
      const events = eventsOf(write.after ?? before, change).flatMap((event) => eventMessagesOf(ports, event));
      const messages = [...change.messages ?? [], ...events];
      if (!await ports.organizations.write({ ...write, messages: [...messages, planned.message] })) continue;
      if (messages.length > 0) ports.outboxWorker.wake();
      return { organization: write.after ?? before, planned };
    }
  });
  if (planned) await finishEnding(ports, planned);
  return organization;
}

async function writeOf(
  ports: OrganizationPorts,
  before: Organization,
  change: OrganizationChange,
): Promise<Omit<OrganizationWrite, "messages">> {
  const { crypto, clock } = ports;
  const { name = before.name, member: edit, invitation, endedInvitations = [] } = change;
  if (change.isDeletion) return { before, after: null };
  const after = { ...before, name, revision: crypto.randomId() };
  if (!edit) return { before, after, invitation, endedInvitationIds: endedInvitations.map(({ id }) => id) };

  const { user: { id: userId, email, emailVerified }, roles } = edit;
  // A member can give any address at all, and must not end a stranger's invitation by it.
  const isTheirs = (one: Invitation): boolean => isSameEmail(email, one.email) && (emailVerified || !edit.before);
  const member = roles && { userId, roles, version: crypto.randomId(), joinedAt: edit.before?.joinedAt ?? clock.now() };
  // Deleted, so that one from them does not come back with the right, and one to them does not undo this change.
  const outdated = (await ports.organizations.listInvitations(before.id, clock.now())).filter((one) =>
    isTheirs(one) || (one.sender?.userId === userId && !one.sender.asAdmin &&
      !maySend(permissionsOf(ports, member), one, ports.organizationPolicy.roles))
  );
  return {
    before,
    after: before.ownerId === userId && !roles?.includes(OWNER)
      ? { ...after, ownerId: await nextOwner(ports, before) }
      : after,
    ...member ? { member } : { removedUserId: userId },
    endedInvitationIds: [...endedInvitations, ...outdated].map(({ id }) => id),
  };
}

async function nextOwner({ organizations }: OwnPorts, { id, name, ownerId }: Organization): Promise<string> {
  return await organizations.findOwner(id, ownerId) ?? Promise.reject(new LastOwner({ id, name }));
}

function followUpOf(
  ports: OrganizationPorts,
  organization: Organization,
  { change: { member, isDeletion, invitation, endedInvitations, detail }, caller }: {
    change: OrganizationChange;
    caller: Caller;
  },
): Partial<FollowUp> {
  const { id } = organization;
  const revoked = isDeletion
    ? organizationRevocationId(id)
    : member && (member.before ? memberRevocationId(member.before.version) : nonMemberRevocationId(id, member.user.id));
  const type = member
    ? "member_changed"
    : invitation ?? endedInvitations
    ? "invitation_changed"
    : "organization_changed";
  return {
    ...revoked && { revoked: [revoked] },
    records: [recordOf(ports, type, { organization, caller, user: member?.user, detail })],
  };
}

export function recordOf(
  ports: Needs<"clock">,
  type: typeof AUDIT_TYPES[number],
  { organization: { id, name }, detail, ...happening }: Happening & { organization: Organization },
): AuditEvent {
  return auditEvent<typeof type>(ports, type, { ...happening, bySelf: true, detail: `${name} (${id}): ${detail}` });
}

function eventsOf({ id, name }: Organization, change: OrganizationChange): OrganizationEvent[] {
  if (change.isDeletion) return [{ type: "organization.deleted", data: { id, name } }];
  if (change.name !== undefined) return [{ type: "organization.updated", data: { id, name } }];
  if (!change.member) return [];
  const { user, before, roles } = change.member;
  const type = !before ? "membership.created" : roles ? "membership.updated" : "membership.deleted";
  return [{ type, data: { organizationId: id, userId: user.id, roles: roles ?? before?.roles ?? [] } }];
}

export function eventMessagesOf(ports: QueuePorts, event: OrganizationEvent): Message[] {
  return messagesFor(ports, ["webhook", "event"], { ...event, at: ports.clock.now() });
}

/** Lets another owner hold each organisation that would keep this user from being deleted. Fails with `last_owner`. */
export async function releaseOrganizations(ports: OwnPorts & Needs<"crypto">, user: User): Promise<void> {
  while (true) {
    const held = await ports.organizations.listHeldBy(user.id, 100);
    if (held.length === 0) return;
    for (const before of held) {
      const after = { ...before, ownerId: await nextOwner(ports, before), revision: ports.crypto.randomId() };
      await ports.organizations.write({ before, after, messages: [] });
    }
  }
}
