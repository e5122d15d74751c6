import assert from "node:assert/strict";
import type { FoundUsers, UserStore } from "../../src/application/ports/user_store.ts";
import { NO_FACTORS } from "../../src/domain/accounts/stored_factors.ts";
import { changedUser } from "../../src/domain/accounts/user.ts";
import { aUser, type Contract, unique } from "./fixtures.ts";

async function names(users: UserStore, text: string, more: object = {}, limit = 50) {
  const found: string[] = [];
  let cursor: string | null | undefined;
  while (cursor !== null) {
    const page: FoundUsers = await users.search({ text, limit, cursor, ...more });
    assert.ok(page.isComplete && page.items.length <= limit);
    found.push(...page.items.map(({ username }) => username.slice(22)));
    cursor = page.nextCursor;
  }
  return found.sort();
}

export const userSearch: Contract = {
  async "a search finds the start of a username, of an address, of a domain and of any word of a name"({ users }) {
    const [first, last, domain] = [`Zoë${unique()}`, `O’Patel${unique()}`, `${unique()}.example`];
    await users.create(
      aUser({ username: `${unique()}one`, name: `${first} K. Lloyd-${last}`, email: `${first}.x@${domain}` }),
    );
    await users.create(aUser({ username: `${unique()}two`, name: last, email: `b@sub.${domain}` }));
    const plain = first.replace("Zoë", "ZOE");
    for (
      const text of [
        first,
        plain,
        `${first} ${last.slice(0, 5)}`,
        `${last}, ${first}`,
        ` ${first}.X@`,
        `@${domain.toUpperCase()}`,
        domain,
        `${first.slice(0, -2)} Llo`,
        `Someone <${first}.x@${domain}>`,
      ]
    ) {
      assert.deepEqual(await names(users, text), ["one"], text);
    }
    assert.deepEqual(await names(users, last.replace("’", "")), ["one", "two"]);
    for (
      const text of [first.slice(1), `${first} Smith`, `%${first}`.replace("Z", "_"), `@${domain.slice(1)}`, "'; --"]
    ) {
      assert.deepEqual(await names(users, text), [], text);
    }
  },

  async "a Korean name is found by its given name too"({ users }) {
    await users.create(aUser({ username: `${unique()}kim`, name: "김민숳" }));
    assert.deepEqual(await names(users, "민숳"), ["kim"]);
  },

  async "a user who fits in several places is listed once, on whichever page"({ users }) {
    const word = unique();
    const wanted = ["a", "b", "c", "d", "e", "f"];
    for (const [index, letter] of wanted.entries()) {
      await users.create(aUser({
        username: index < 2 ? `${word}${letter}` : `${unique()}${letter}`,
        name: index < 4 ? `${word}y ${word}x` : null,
        email: `${word}@example.com`,
      }));
    }
    for (const limit of [1, 2, 5]) {
      assert.deepEqual(await names(users, word, {}, limit), wanted);
    }
  },

  async "where people go by address, a list still has those with none, and no one twice"({ users }) {
    const mark = unique();
    await users.create(aUser({ username: `${unique()}${mark}with`, email: `${unique()}@example.com` }));
    await users.create(aUser({ username: `${unique()}${mark}without` }));
    const listed = await names(users, "", { byAddress: true }, 500);
    assert.deepEqual(listed.filter((name) => name.startsWith(mark)), [`${mark}with`, `${mark}without`]);
  },

  async "a search follows a new name, a removed one and a deletion"({ users }) {
    const [before, after] = [unique(), unique()];
    const user = aUser({ username: `${unique()}her`, name: before });
    await users.create(user);
    assert.deepEqual(await names(users, before), ["her"]);
    const renamed = changedUser(user, { name: after });
    await users.replace(renamed);
    assert.deepEqual([await names(users, before), await names(users, after)], [[], ["her"]]);
    const count = await users.count();
    await users.delete(renamed);
    assert.deepEqual([await names(users, after), await users.count()], [[], count - 1]);
  },

  async "a search is narrowed by a role and by a state"({ users }) {
    const [start, role] = [unique(), `r_${unique()}`];
    const passkey = { ...NO_FACTORS, version: 1, passkeys: [{ id: "k" }] };
    const all = {
      plain: { name: '"totp":{ "passkeys":[{' },
      role: { roles: ["user", role] },
      near: { roles: [role.replace("_", "x")] },
      off: { enabled: false },
      invited: { passwordHash: "", claims: { passkeys: [{ totp: {} }] } },
      linked: { passwordHash: "", connections: { links: [{}] } },
      passkey: { passwordHash: "", factors: passkey },
      totp: { factors: { ...NO_FACTORS, version: 1, totp: {} } },
    };
    for (const [name, fields] of Object.entries(all)) await users.create(aUser({ username: start + name, ...fields }));
    assert.deepEqual(await names(users, "", { role }), ["role"]);
    assert.deepEqual(await names(users, start, { state: "disabled" }), ["off"]);
    assert.deepEqual(await names(users, start, { state: "invited" }), ["invited"]);
    assert.deepEqual(await names(users, start, { state: "no_factor", role: "user" }, 2), [
      "invited",
      "linked",
      "off",
      "plain",
      "role",
    ]);
  },
};
