import assert from "node:assert/strict";
import { usernameKey } from "../../../src/domain/accounts/username.ts";
import { aUser, unique, winners } from "../../contracts/fixtures.ts";
const idOf = () => `org_${unique()}`;
const aMember = (userId, roles = ["member"], joinedAt = 1) => ({ userId, roles, version: unique(), joinedAt });
const next = (before, more = {}) => ({ before, after: { ...before, revision: unique(), ...more }, messages: [] });

async function founded({ users, organizations }, { name = unique(), others = 0 } = {}) {
  const people = Array.from({ length: 1 + others }, () => aUser());
  await Promise.all(people.map((user) => users.create(user)));
  const organization = { id: idOf(), name, ownerId: people[0].id, revision: unique(), createdAt: 1_800_000_000_000 };
  const members = people.map(({ id }, index) =>
    aMember(id, index === 0 ? ["admin", "owner"] : ["member"], 1_800_000_000_000 + (index >> 1))
  );
  assert.ok(await organizations.create(organization, members, { messages: [], now: 1 }));
  return { organization, id: organization.id, people, members };
}

async function everything(list, keyOf) {
  const found = [];
  for (
    let page = await list({ limit: 2 });
    page.length > 0;
    page = await list({ after: keyOf(page.at(-1)), limit: 2 })
  ) found.push(...page);
  return found;
}

export const organizationStore = {
  async "of racing writes one is made, whole and with its messages"(stores, clock) {
    const { organizations, outbox } = stores;
    const { organization, id, people, members } = await founded(stores, { others: 1 });
    const writes = Array.from({ length: 5 }, () => ({
      ...next(organization, { name: `Büro ${unique()}` }),
      member: { ...members[1], roles: ["admin"], version: unique() },
      invitation: {
        id: unique(),
        organizationId: id,
        tokenHash: unique(),
        email: "a@example.com",
        roles: [],
        sender: { userId: people[0].id, asAdmin: false },
        expiresAt: clock.now() + 5,
      },
      messages: [{
        id: unique(),
        kind: "test",
        receiver: "",
        sealedPayload: "x",
        createdAt: 1,
        dueAt: 1,
        tries: 0,
        lastError: null,
      }],
    }));
    const results = await Promise.all(writes.map((write) => organizations.write(write)));
    const { after, member, invitation, messages } = writes[results.indexOf(true)];
    assert.deepEqual(
      [
        winners(results),
        await organizations.find(id),
        await organizations.findMember(id, member.userId),
        await organizations.listInvitations(id, clock.now()),
      ],
      [1, after, member, [invitation]],
    );
    assert.deepEqual((await outbox.list(9999)).filter(({ kind }) => kind === "test").map(({ id }) => id), [
      messages[0].id,
    ]);
    await outbox.remove(messages[0].id);
    assert.ok(
      await organizations.write({
        ...next(after),
        removedUserId: member.userId,
        endedInvitationIds: [invitation.id, "gone"],
      }),
    );
    assert.deepEqual([
      await organizations.findMember(id, member.userId),
      await organizations.findInvitation(invitation.tokenHash),
    ], [null, null]);
  },

  async "the user who holds an organisation cannot be deleted, and one who is deleted holds and joins nothing"(stores) {
    const { organizations, users } = stores;
    const { organization, id, people: [owner, other] } = await founded(stores, { others: 1 });
    await assert.rejects(users.delete(owner), { code: "last_owner" });
    assert.deepEqual([
      await organizations.listHeldBy(owner.id, 9),
      await organizations.findOwner(id, other.id),
      await organizations.findOwner(id, owner.id),
    ], [[organization], owner.id, null]);
    assert.ok(await users.delete(other));
    assert.equal(await organizations.findMember(id, other.id), null);
    assert.equal(await organizations.write({ ...next(organization), member: aMember(other.id) }), false);
    assert.equal(await organizations.write(next(organization, { ownerId: other.id })), false);
    assert.equal(
      await organizations.create({ ...organization, id: idOf(), ownerId: other.id }, [aMember(other.id)], {
        messages: [],
        now: 1,
      }),
      false,
    );
    assert.deepEqual(await organizations.find(id), organization);
  },

  async "handing an organisation to a user and deleting that user never both succeed"(stores) {
    for (let round = 0; round < 8; round++) {
      const { organization, people: [, heir] } = await founded(stores, { others: 1 });
      const steps = [
        () => stores.organizations.write(next(organization, { ownerId: heir.id })),
        () => stores.users.delete(heir).catch(() => false),
      ];
      assert.equal(winners(await Promise.all((round % 2 ? steps : steps.toReversed()).map((step) => step()))), 1);
    }
  },

  async "lists go on where they left off"(stores) {
    const { organizations } = stores;
    const start = unique();
    const { id, members, people } = await founded(stores, { name: `${start} B`, others: 4 });
    const listed = await everything(
      (slice) => organizations.listMembers(id, slice),
      ({ joinedAt, userId }) => [joinedAt, userId],
    );
    assert.deepEqual(listed, members.toSorted((a, b) => a.joinedAt - b.joinedAt || (a.userId < b.userId ? -1 : 1)));
    for (const name of ["a", "b", "Ç"]) {
      const { organization } = await founded(stores, { name: `${start} ${name}` });
      await organizations.write({ ...next(organization), member: aMember(people[1].id) });
    }
    const named = await everything(
      (slice) => organizations.list(start, slice),
      ({ id, name }) => [usernameKey(name), id],
    );
    assert.deepEqual(named.map(({ name }) => name.slice(-1).toLowerCase()), ["a", "b", "b", "ç"]);
    const own = await everything(
      (slice) => organizations.listOfUser(people[1].id, slice),
      ({ organization, member }) => [member.joinedAt, organization.id],
    );
    assert.deepEqual([own.length, own.at(-1).organization.id, own.at(-1).member], [4, id, members[1]]);
  },

  async "a deleted organisation is gone at once, and its id can be used again before or after a sweep"(stores, clock) {
    const { organizations, users } = stores;
    for (const sweeps of [false, true]) {
      const { organization, id, people: [owner, other], members } = await founded(stores, { others: 1 });
      assert.equal(await organizations.create(organization, members, { messages: [], now: 1 }), false);
      assert.ok(await organizations.write({ before: organization, after: null, messages: [] }));
      assert.deepEqual([
        await organizations.find(id),
        await organizations.findMember(id, owner.id),
        await organizations.listOfUser(other.id, { limit: 9 }),
      ], [null, null, []]);
      if (sweeps) await organizations.sweep(clock.now());
      assert.ok(
        await organizations.create({ ...organization, ownerId: other.id, revision: unique() }, [members[1]], {
          messages: [],
          now: 1,
        }),
      );
      assert.deepEqual(await organizations.listMembers(id, { limit: 9 }), [members[1]]);
      assert.ok(await users.delete(owner));
    }
  },
};
