import { encodeCursor } from "../../../../adapters/json/cursor.ts";
import { isoTime } from "../../../../adapters/json/records.ts";
import type { Page } from "../../../../domain/page.ts";
import { rolesOf } from "../../application/lists.ts";
import type { ShownMember } from "../../application/manage_members.ts";
import type { Joined, OwnPorts } from "../../application/ports.ts";
import type { Invitation, Organization } from "../../domain/organization.ts";

// What the routes and the commands' --json both show.

export function organizationView(
  { id, name, createdAt }: Organization,
): { id: string; name: string; createdAt: string } {
  return { id, name, createdAt: isoTime(createdAt) };
}

export function joinedView(ports: OwnPorts, { organization: { id, name }, member }: Joined): object {
  return { id, name, roles: rolesOf(ports, member) };
}

/** An address that is not verified may be anyone's, and would pass for a colleague's. */
export function memberView(
  { member: { userId, roles, joinedAt }, user: { username, name, email, emailVerified } }: ShownMember,
): object {
  return { userId, username, name, email: emailVerified ? email : null, roles, joinedAt: isoTime(joinedAt) };
}

export function invitationView({ id, email, roles, sender, expiresAt }: Invitation): object {
  return { id, email, roles, invitedBy: sender?.userId ?? null, expiresAt: isoTime(expiresAt) };
}

export function pageView<Item>(name: string, { items, nextCursor }: Page<Item>, view: (item: Item) => object): object {
  return { [name]: items.map(view), nextCursor: encodeCursor(nextCursor) };
}
