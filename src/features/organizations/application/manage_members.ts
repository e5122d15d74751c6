import { noSuchUser } from "../../../application/accounts/change_user.ts";
import type { User } from "../../../domain/accounts/user.ts";
import { demandMemberPermission } from "../../../domain/accounts/membership.ts";
import {
  demandWithin,
  type Member,
  noSuchMember,
  type Organization,
  PERMISSIONS,
  vetMemberRoles,
} from "../domain/organization.ts";
import { changeOrganization } from "./change_organization.ts";
import type { OrganizationPorts } from "./ports.ts";
import { type Actor, standingIn } from "./standing.ts";

export interface ShownMember {
  member: Member;
  user: User;
}

/** `roles` takes the present ones and gives the new. With `mayAdd`, an admin also adds someone who has no invitation. */
export async function setMemberRoles(
  ports: OrganizationPorts,
  id: string,
  { userId, roles: edit, mayAdd, actor }: {
    userId: string;
    roles(held: readonly string[]): readonly string[];
    mayAdd?: boolean;
    actor: Actor;
  },
): Promise<void> {
  const table = ports.organizationPolicy.roles;
  await changeOrganization(ports, { id, caller: actor.caller }, async () => {
    const { organization, permissions } = await standingIn(ports, id, actor);
    demandMemberPermission({ permissions }, PERMISSIONS.setRoles);
    const [before, user] = await Promise.all([
      ports.organizations.findMember(id, userId),
      ports.users.findById(userId),
    ]);
    const adds = mayAdd && actor.asAdmin;
    if (!user || (!before && !adds)) throw adds ? noSuchUser() : noSuchMember();
    const held = before?.roles ?? [];
    const roles = vetMemberRoles(edit(held), table, held);
    demandWithin(permissions, [...held, ...roles], table);
    if (before && String(held.toSorted()) === String(roles.toSorted())) return [organization, undefined];
    const detail = before ? `roles ${spelt(held)} -> ${spelt(roles)}` : `joined as ${spelt(roles)}`;
    return [organization, { member: { user, before, roles }, detail }];
  });
}

/** Anyone may leave. */
export async function removeMember(
  ports: OrganizationPorts,
  id: string,
  { userId, actor }: { userId: string; actor: Actor },
): Promise<void> {
  await changeOrganization(ports, { id, caller: actor.caller }, async () => {
    const { organization, permissions, member: own } = await standingIn(ports, id, actor);
    const isLeaving = own?.userId === userId;
    if (!isLeaving) demandMemberPermission({ permissions }, PERMISSIONS.remove);
    const { member: before, user } = await memberOf(ports, organization, userId) ??
      await Promise.reject<never>(noSuchMember());
    demandWithin(permissions, before.roles, ports.organizationPolicy.roles);
    return [organization, { member: { user, before, roles: null }, detail: isLeaving ? "left" : "removed" }];
  });
}

export async function memberOf(
  ports: OrganizationPorts,
  { id }: Organization,
  userId: string,
): Promise<ShownMember | null> {
  const [member, user] = await Promise.all([ports.organizations.findMember(id, userId), ports.users.findById(userId)]);
  return member && user && { member, user };
}

export function spelt(roles: readonly string[]): string {
  return roles.join(", ") || "none";
}
