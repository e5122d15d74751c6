import { MemoryUserStore } from "../../../../adapters/memory/user_store.ts";
import type { Stores } from "../../../../application/ports/ports.ts";
import { usernameKey } from "../../../../domain/accounts/username.ts";
import { LastOwner } from "../../../../domain/accounts/membership.ts";
import type { OrganizationStore, Slice } from "../../application/ports.ts";
import { type Invitation, type Member, type Organization, OWNER } from "../../domain/organization.ts";

interface Stored {
  organization: Organization;
  members: Map<string, Member>;
  invitations: Invitation[];
}

export function memoryOrganizationStore(core: Stores): OrganizationStore {
  const [byId, users] = [new Map<string, Stored>(), core.users as MemoryUserStore];
  const all = (): Stored[] => [...byId.values()];
  const heldBy = (userId: string): Organization[] =>
    all().map((one) => one.organization).filter(({ ownerId }) => ownerId === userId);
  const membersOf = (id: string): Member[] => [...byId.get(id)?.members.values() ?? []];

  users.onDelete.push((userId) => {
    if (heldBy(userId).length > 0) return new LastOwner();
    for (const { members } of all()) members.delete(userId);
  });

  return {
    find: (id) => Promise.resolve(byId.get(id)?.organization ?? null),
    list: (prefix, slice) =>
      sliced(
        all().map((one) => one.organization).filter(({ name }) => usernameKey(name).startsWith(prefix)),
        slice,
        ({ id, name }) => [usernameKey(name), id],
      ),
    listHeldBy: (userId, limit) => Promise.resolve(heldBy(userId).slice(0, limit)),
    findMember: (id, userId) => Promise.resolve(byId.get(id)?.members.get(userId) ?? null),
    findOwner: (id, except) =>
      Promise.resolve(
        membersOf(id).find(({ userId, roles }) => userId !== except && roles.includes(OWNER))?.userId ?? null,
      ),
    listMembers: (id, slice) => sliced(membersOf(id), slice, ({ joinedAt, userId }) => [joinedAt, userId]),
    listOfUser(userId, slice) {
      const joined = all().flatMap(({ organization, members }) =>
        members.has(userId) ? { organization, member: members.get(userId)! } : []
      );
      return sliced(joined, slice, ({ organization, member }) => [member.joinedAt, organization.id]);
    },
    findInvitation: (hash) =>
      Promise.resolve(all().flatMap((one) => one.invitations).find(({ tokenHash }) => tokenHash === hash) ?? null),
    listInvitations: (id, now) =>
      Promise.resolve(byId.get(id)?.invitations.filter(({ expiresAt }) => expiresAt > now) ?? []),
    async create(organization, members, { messages }) {
      if (byId.has(organization.id) || !members.every(({ userId }) => users.has(userId))) return false;
      byId.set(organization.id, {
        organization,
        members: new Map(members.map((one) => [one.userId, one])),
        invitations: [],
      });
      await core.outbox.add(messages);
      return true;
    },
    async write({ before, after, member, removedUserId = "", invitation, endedInvitationIds = [], messages }) {
      const stored = byId.get(before.id);
      if (stored?.organization.revision !== before.revision) return false;
      if ([after?.ownerId, member?.userId].some((id) => id !== undefined && !users.has(id))) return false;
      if (after) stored.organization = after;
      else byId.delete(before.id);
      if (member) stored.members.set(member.userId, member);
      stored.members.delete(removedUserId);
      stored.invitations = [invitation ?? [], stored.invitations.filter(({ id }) => !endedInvitationIds.includes(id))]
        .flat();
      await core.outbox.add(messages);
      return true;
    },
    sweep(now) {
      for (const one of all()) one.invitations = one.invitations.filter(({ expiresAt }) => expiresAt > now);
      return Promise.resolve();
    },
  };
}

function sliced<Item, Key>(
  items: Item[],
  { after, limit }: Slice<Key>,
  keyOf: (item: Item) => readonly [Key, string],
): Promise<Item[]> {
  const isAfter = (a: readonly [Key, string], b: readonly [Key, string]): boolean =>
    a[0] === b[0] ? a[1] > b[1] : a[0] > b[0];
  const rest = items.filter((item) => !after || isAfter(keyOf(item), after));
  return Promise.resolve(rest.sort((a, b) => isAfter(keyOf(a), keyOf(b)) ? 1 : -1).slice(0, limit));
}
