import { NoMoreMail } from "../../../application/accounts/address_links.ts";
import { userWithEmail } from "../../../application/accounts/find_user.ts";
import { count, onlyLimit, type ThrottlePorts } from "../../../application/accounts/throttle.ts";
import { emailRequired, vetProfile } from "../../../application/accounts/vet_profile.ts";
import { messagesFor } from "../../../application/outbox/queue.ts";
import { newTicketToken } from "../../../application/tickets/tickets.ts";
import { ADMIN_PERMISSION, permits, privilegesOf } from "../../../domain/accounts/authorization.ts";
import { isSameEmail, mailboxOf } from "../../../domain/accounts/email.ts";
import type { User } from "../../../domain/accounts/user.ts";
import { BatonError, invalidRequest } from "../../../domain/errors.ts";
import { type Language, languageOf } from "../../../domain/language.ts";
import { demandMemberPermission } from "../../../domain/accounts/membership.ts";
import { recipientLimits, senderLimits } from "../../mail/public.ts";
import {
  DEFAULT_MEMBER_ROLE,
  demandWithin,
  disablingsOf,
  invalidInvitation,
  type Invitation,
  maySend,
  type Organization,
  PERMISSIONS,
  vetMemberRoles,
} from "../domain/organization.ts";
import { changeOrganization } from "./change_organization.ts";
import { spelt } from "./manage_members.ts";
import type { OrganizationPorts } from "./ports.ts";
import { type Actor, permissionsOf, type Standing, standingIn } from "./standing.ts";

const DAY_MS = 24 * 3600_000;
const LIFETIME_MS = 7 * DAY_MS;
const MAX_OPEN = 500;
const INVITATIONS_A_DAY = 200;
/** So that one stranger cannot use up a mailbox's quota for the day. */
const TO_ONE_MAILBOX_A_DAY = 5;

/** The kind of its messages in the outbox. */
export const INVITATION_MAIL = "invitation";

interface QueuedInvitation {
  token: string;
  language: Language | null;
}

export interface NewInvitation {
  email: string;
  roles?: readonly string[];
  /** Where the invitee arrives. It has been checked. */
  returnTo?: string;
  actor: Actor;
}

/** It takes the place of an earlier one to that address. Nothing in the answer shows whether that has an account. */
export async function invite(ports: OrganizationPorts, id: string, request: NewInvitation): Promise<Invitation> {
  const { crypto, clock, policy, organizationPolicy: { roles: table } } = ports;
  const { actor, actor: { caller }, returnTo } = request;
  const token = newTicketToken(ports);
  let invitation: Invitation;
  let isCounted = false;
  await changeOrganization(ports, { id, caller }, async () => {
    const { organization, permissions, member } = await standingIn(ports, id, actor);
    demandMemberPermission({ permissions }, PERMISSIONS.invite);
    const email = vetProfile({ email: request.email }).email ?? await Promise.reject<never>(emailRequired());
    const roles = vetMemberRoles(request.roles ?? [DEFAULT_MEMBER_ROLE], table);
    const open = await ports.organizations.listInvitations(id, clock.now());
    const earlier = open.filter((one) => isSameEmail(one.email, email));
    demandWithin(permissions, [...roles, ...earlier.flatMap((one) => one.roles)], table);
    const holder = await userWithEmail(ports, email);
    const message = !ports.mailer
      ? "cannot be invited, since this server sends no mail"
      : holder && await ports.organizations.findMember(id, holder.id)
      ? IS_MEMBER
      : open.length - earlier.length >= MAX_OPEN && TOO_MANY;
    if (message) throw invalidRequest([{ field: "email", message }]);
    if (!isCounted) await countInvitation(ports, email, actor);
    isCounted = true;

    const userId = member?.userId ?? caller.actorId;
    const user = userId === undefined ? null : await ports.users.findById(userId);
    const sender = userId === undefined
      ? null
      : { userId, asAdmin: !member, disablings: user ? disablingsOf(user) : 0 };
    invitation = {
      id: `inv_${crypto.randomId()}`,
      organizationId: id,
      tokenHash: crypto.digest(token),
      email,
      roles,
      sender,
      returnTo,
      expiresAt: clock.now() + LIFETIME_MS,
    };
    const language = holder?.language ?? languageOf(caller.acceptLanguage, policy.languages) ?? null;
    const messages = messagesFor(ports, [INVITATION_MAIL], { token, language } satisfies QueuedInvitation);
    return [organization, {
      invitation,
      endedInvitations: earlier,
      messages,
      detail: `invited ${email} as ${spelt(roles)}`,
    }];
  });
  return invitation!;
}

export const IS_MEMBER = "is that of a member";
export const TOO_MANY = `cannot be invited while ${MAX_OPEN} invitations are open`;

/** An admin's mail is limited by its recipient alone. */
async function countInvitation(ports: ThrottlePorts, to: string, actor: Actor): Promise<void> {
  const own = actor.asAdmin ? [] : [
    { subject: `invitations by ${actor.principal.id}`, limit: INVITATIONS_A_DAY, windowMs: DAY_MS },
    {
      subject: `invitations to ${mailboxOf(to)} by ${actor.principal.id}`,
      limit: TO_ONE_MAILBOX_A_DAY,
      windowMs: DAY_MS,
    },
    ...senderLimits(actor.caller),
  ];
  await count(ports, [...own, ...recipientLimits({ type: "join", to, userId: "" })]).catch((error: unknown) => {
    throw new NoMoreMail(onlyLimit(error));
  });
}

/** Those that can still be accepted. */
export async function listInvitations(ports: OrganizationPorts, standing: Standing): Promise<Invitation[]> {
  demandMemberPermission(standing, PERMISSIONS.invite);
  const stored = await ports.organizations.listInvitations(standing.organization.id, ports.clock.now());
  const senders = new Map<string, Promise<Sender | null>>();
  const alive = await Promise.all(stored.map(async (invitation) => {
    const key = JSON.stringify(invitation.sender);
    if (!senders.has(key)) senders.set(key, senderOf(ports, invitation));
    const sender = await senders.get(key)!;
    return sender && maySend(sender.permissions, invitation, ports.organizationPolicy.roles) ? [invitation] : [];
  }));
  return alive.flat();
}

export async function revokeInvitation(
  ports: OrganizationPorts,
  id: string,
  { invitationId, actor }: { invitationId: string; actor: Actor },
): Promise<void> {
  await changeOrganization(ports, { id, caller: actor.caller }, async () => {
    const { organization, permissions } = await standingIn(ports, id, actor);
    demandMemberPermission({ permissions }, PERMISSIONS.invite);
    const invitation = (await ports.organizations.listInvitations(id, ports.clock.now())).find((one) =>
      one.id === invitationId
    );
    if (!invitation) throw new BatonError("not_found", "This organisation has no such invitation. List them again.");
    demandWithin(permissions, invitation.roles, ports.organizationPolicy.roles);
    return [organization, { endedInvitations: [invitation], detail: `withdrew the invitation of ${invitation.email}` }];
  });
}

interface Sender {
  user: User | null;
  permissions: readonly string[];
}

async function senderOf(ports: OrganizationPorts, { sender, organizationId }: Invitation): Promise<Sender | null> {
  if (!sender) return { user: null, permissions: ["*"] };
  const user = await ports.users.findById(sender.userId);
  if (!user?.enabled || disablingsOf(user) !== sender.disablings) return null;
  if (!sender.asAdmin) {
    return { user, permissions: permissionsOf(ports, await ports.organizations.findMember(organizationId, user.id)) };
  }
  return permits(privilegesOf(user.roles, ports.policy.roles).permissions, ADMIN_PERMISSION)
    ? { user, permissions: ["*"] }
    : null;
}

export interface OpenInvitation {
  invitation: Invitation;
  organization: Organization;
  /** What to call them, or null if no person sent it. They have typed it themselves. */
  inviter: string | null;
}

/** Null unless it is in date and its sender could send it now. Does not spend it. */
export async function readInvitation(ports: OrganizationPorts, token: string): Promise<OpenInvitation | null> {
  const invitation = await ports.organizations.findInvitation(ports.crypto.digest(token));
  if (!invitation || ports.clock.now() >= invitation.expiresAt) return null;
  const [organization, sender] = await Promise.all([
    ports.organizations.find(invitation.organizationId),
    senderOf(ports, invitation),
  ]);
  if (!organization || !sender || !maySend(sender.permissions, invitation, ports.organizationPolicy.roles)) return null;
  const { user } = sender;
  const known = user && (user.emailVerified ? user.email : user.username);
  return { invitation, organization, inviter: user?.name ? `${user.name} (${known})` : known };
}

export async function openInvitation(ports: OrganizationPorts, token: string): Promise<OpenInvitation> {
  return await readInvitation(ports, token) ?? Promise.reject(invalidInvitation());
}

/** One that has been withdrawn meanwhile is dropped. */
export async function mailInvitation(ports: OrganizationPorts, { token, language }: QueuedInvitation): Promise<void> {
  const open = await readInvitation(ports, token);
  if (!open) return;
  const { invitation: { email: to, expiresAt }, organization, inviter } = open;
  const lifetimeMs = Math.round((expiresAt - ports.clock.now()) / DAY_MS) * DAY_MS;
  const quotes = { organization: organization.name, ...inviter && { inviter } };
  await ports.mailer!.send({ type: "join", to, language, user: null, token, lifetimeMs, quotes });
}
