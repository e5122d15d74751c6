import { userWithEmail } from "../../../application/accounts/find_user.ts";
import type { Memberships } from "../../../application/ports/answers.ts";
import { privilegesOf } from "../../../domain/accounts/authorization.ts";
import type { User } from "../../../domain/accounts/user.ts";
import { usernameKey } from "../../../domain/accounts/username.ts";
import { isOrganizationId } from "../../../domain/accounts/membership.ts";
import { badCursor, type Page, pageOf, type PageRequest } from "../../../domain/page.ts";
import type { Member, Organization } from "../domain/organization.ts";
import { memberOf, type ShownMember } from "./manage_members.ts";
import type { Joined, OrganizationPorts, OwnPorts, Slice } from "./ports.ts";
import type { Standing } from "./standing.ts";

const MAX_LISTED_FOR_APPS = 1000;

export async function listOwnOrganizations(
  { organizations }: OwnPorts,
  userId: string,
  page: PageRequest,
): Promise<Page<Joined>> {
  const found = await organizations.listOfUser(userId, byTime(page));
  return pageOf(found, page.limit, ({ organization, member }) => `${member.joinedAt} ${organization.id}`);
}

export async function listForApp(ports: OwnPorts, user: User): ReturnType<Memberships["listOf"]> {
  const { items } = await listOwnOrganizations(ports, user.id, { limit: MAX_LISTED_FOR_APPS });
  return items.map(({ organization: { id, name }, member }) => ({ id, name, roles: rolesOf(ports, member) }));
}

/** One that is no longer configured grants nothing, not even its name. */
export function rolesOf({ organizationPolicy }: OwnPorts, { roles }: Pick<Member, "roles">): readonly string[] {
  return privilegesOf(roles, organizationPolicy.roles).roles;
}

/** For admins. `q` is an id, or the start of a name. */
export async function listOrganizations(
  { organizations }: OwnPorts,
  { q = "", cursor, limit }: PageRequest & { q?: string },
): Promise<Page<Organization>> {
  if (isOrganizationId(q.trim())) return { items: [await organizations.find(q.trim()) ?? []].flat(), nextCursor: null };
  const [, id, key] = /^(org_\S{22}) (.*)$/s.exec(cursor ?? "") ?? [];
  if (cursor && !id) throw badCursor();
  const found = await organizations.list(usernameKey(q), { after: id ? [key, id] : undefined, limit: limit + 1 });
  return pageOf(found, limit, ({ id, name }) => `${id} ${usernameKey(name)}`);
}

/** `q` is a whole username or verified address. */
export async function listMembers(
  ports: OrganizationPorts,
  { organization }: Standing,
  { q, ...page }: PageRequest & { q?: string },
): Promise<Page<ShownMember>> {
  if (q?.trim()) {
    const users = [await userWithEmail(ports, q.trim()), await ports.users.findByKey(usernameKey(q))];
    const ids = new Set(users.flatMap((user) => user?.id ?? []));
    const found = await Promise.all([...ids].map((id) => memberOf(ports, organization, id)));
    return { items: found.filter((one) => one !== null), nextCursor: null };
  }
  const found = await ports.organizations.listMembers(organization.id, byTime(page));
  const { items, nextCursor } = pageOf(found, page.limit, ({ joinedAt, userId }) => `${joinedAt} ${userId}`);
  const users = await Promise.all(items.map(({ userId }) => ports.users.findById(userId)));
  return { items: users.flatMap((user, index) => user ? { user, member: items[index] } : []), nextCursor };
}

function byTime({ cursor, limit }: PageRequest): Slice<number> {
  const [, time, id] = /^(\d{1,15}) (.+)$/.exec(cursor ?? "") ?? [];
  if (cursor && !id) throw badCursor();
  return { after: id ? [Number(time), id] : undefined, limit: limit + 1 };
}
