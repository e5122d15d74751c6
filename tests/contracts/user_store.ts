import assert from "node:assert/strict";
import { changedUser } from "../../src/domain/accounts/user.ts";
import { usernameKey } from "../../src/domain/accounts/username.ts";
import { atOnce, aUser, type Contract, unique, winners } from "./fixtures.ts";

export const userStore: Contract = {
  async "a user comes back whole, by id and by name"({ users }) {
    const passwordReset = { tokenHash: "h", expiresAt: 1_900_000_000_123 };
    const user = aUser({
      id: `a"b',{\\} ${unique()}`,
      username: `김철수Ä${unique()}`,
      roles: ["a", "b"],
      enabled: false,
      passwordReset,
    });
    assert.equal(await users.create(user), true);
    assert.deepEqual(await users.findById(user.id), user);
    assert.deepEqual(await users.findByKey(usernameKey(user.username)), user);
    assert.equal(await users.findById("NULL"), null);
    assert.equal(await users.findByKey("' or '1'='1"), null);
  },

  async "details come back whole, and of racing verifications of one address one wins"({ users }) {
    const email = `${unique()}@example.com`;
    const details = {
      name: "김 '철수'",
      claims: { a: ["\0", 1.5] },
      pendingEmail: "b@example.com",
      language: "ko" as const,
    };
    const all = [email, email.toUpperCase(), email].map((email) => aUser({ email, ...details }));
    for (const user of all) assert.equal(await users.create(user), true);
    assert.deepEqual(await users.findById(all[1].id), all[1]);
    const outcomes = await Promise.all(
      all.map((user) => users.replace(changedUser(user, { emailVerified: true })).catch(({ code }) => code)),
    );
    assert.deepEqual(outcomes.toSorted(), ["email_taken", "email_taken", true]);
    assert.deepEqual((await users.findByEmail(email, 9)).map((user) => user.emailVerified), [true, false, false]);
    assert.equal(await users.create(aUser({ email, emailVerified: true })), false);
  },

  async "a rename frees the old name and cannot take another's"({ users }) {
    const [user, other, username] = [aUser(), aUser(), unique()];
    await Promise.all([users.create(user), users.create(other)]);
    await assert.rejects(users.replace(changedUser(user, { username: other.username })), { code: "username_taken" });
    assert.equal(await users.replace(changedUser(user, { username })), true);
    assert.deepEqual([(await users.findByKey(username))?.id, await users.findByKey(user.username)], [user.id, null]);
  },

  async "reads made at once each get their own user"({ users }) {
    const all = [aUser(), aUser(), aUser()];
    await Promise.all(all.map((user) => users.create(user)));
    const found = await Promise.all([all[2].id, "nobody", all[0].id, all[2].id].map((id) => users.findById(id)));
    assert.deepEqual(found, [all[2], null, all[0], all[2]]);
  },

  async "of racing registrations of one name in any case, one wins"({ users }) {
    const name = `name${unique()}`;
    assert.equal(
      winners(await atOnce(12, (i) => users.create(aUser({ username: i % 2 ? name : name.toUpperCase() })))),
      1,
    );
  },

  async "an id is not given twice"({ users }) {
    const user = aUser();
    await users.create(user);
    assert.equal(await users.create(aUser({ id: user.id })), false);
  },

  async "of racing changes one wins, and is stored whole"({ users }) {
    const user = aUser();
    await users.create(user);
    const change = (i: number) =>
      changedUser(user, {
        passwordHash: `h${i}`,
        roles: [`r${i}`],
        enabled: false,
        endSessions: true,
        passwordReset: { tokenHash: "t", expiresAt: i },
      });
    const results = await atOnce(12, (i) => users.replace(change(i)));
    assert.equal(winners(results), 1);
    assert.deepEqual(await users.findById(user.id), change(results.indexOf(true)));
    assert.equal(await users.delete(user), false);
  },

  async "a deleted user is not brought back by a change, and frees the name"({ users }) {
    const user = aUser();
    await users.create(user);
    assert.equal(await users.delete(user), true);
    assert.equal(await users.replace(changedUser(user, {})), false);
    assert.equal(await users.findById(user.id), null);
    assert.equal(await users.create(aUser({ username: user.username })), true);
  },

  async "two writes that witness each other do not both happen"({ users }) {
    for (let round = 0; round < 15; round++) {
      const [a, b] = [aUser(), aUser()];
      await Promise.all([users.create(a), users.create(b)]);
      const results = await Promise.all([
        users.replace(changedUser(a, {}), { witness: b }),
        users.replace(changedUser(b, {}), { witness: a }),
      ]);
      assert.equal(winners(results), 1);
    }
  },

  async "a list is in order, paged, and takes its prefix literally"({ users }) {
    const prefix = unique();
    for (const name of ["_b", "가", "a", "_a", "z", "b", ""]) await users.create(aUser({ username: prefix + name }));
    const list = async (start: string, after: string, limit = 9) =>
      (await users.list({ prefix: prefix + start, after, limit })).map(({ username }) => username.slice(prefix.length));
    assert.deepEqual(await list("", "", 4), ["", "_a", "_b", "a"]);
    assert.deepEqual(await list("", `${prefix}a`), ["b", "z", "가"]);
    assert.deepEqual(await list("_", ""), ["_a", "_b"]);
    assert.deepEqual(await list("%", ""), []);
    assert.deepEqual(await list("a", `${prefix}b`), []);
  },

  async "only another enabled user with the very role is found"({ users }) {
    const role = unique();
    const [holder, other] = [aUser({ roles: ["user", role] }), aUser({ roles: [role] })];
    for (const user of [holder, aUser({ roles: [role], enabled: false }), aUser({ roles: [`${role}x`] })]) {
      await users.create(user);
    }
    assert.equal(await users.findEnabledWithRole([role], holder.id), null);
    await users.create(other);
    assert.deepEqual(await users.findEnabledWithRole(["none", role], holder.id), other);
    assert.ok((await users.findEnabledWithRole(["user"], holder.id))?.roles.includes("user"));
  },

  async "raising versions changes those users and nothing else of them"({ users }) {
    const [raised, other] = [aUser(), aUser()];
    for (const user of [raised, other]) await users.create(user);
    await users.raiseVersions([raised.id, unique()]);
    assert.deepEqual(await users.findById(raised.id), {
      ...raised,
      securityVersion: raised.securityVersion + 1,
      revision: 1,
    });
    assert.deepEqual(await users.findById(other.id), other);
  },
};
