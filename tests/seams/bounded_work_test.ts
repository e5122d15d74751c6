import assert from "node:assert/strict";
import sql, { type Sql } from "sql-template-tag";
import { FakeClock } from "../../src/adapters/memory/fake_clock.ts";
import { SqlAuditLog } from "../../src/adapters/sql/audit_log.ts";
import { editUser } from "../../src/application/accounts/edit_profile.ts";
import { setRoles, userNamed } from "../../src/application/accounts/manage_users.ts";
import { changedUser, type User } from "../../src/domain/accounts/user.ts";
import { operator } from "../../src/domain/caller.ts";
import { unavailable } from "../../src/domain/errors.ts";
import { SqliteNameSorter } from "../../src/features/transfer/adapters/stores/name_sorter.ts";
import { exportUsers } from "../../src/features/transfer/application/export_users.ts";
import { allMemoryStores } from "../../src/memory_storage.ts";
import { aSession, atOnce, aUser } from "../contracts/fixtures.ts";
import { addApp, assertEnded, withApp } from "../features/apps/support.ts";
import { ADA, ADMIN_KEY, AS_ADMIN, mailing } from "../features/mail/support.ts";
import { withProviders } from "../features/outside/support.ts";
import { ok } from "../support/api.ts";
import { DAY, instance, instanceOn, intercepted } from "../support/instance.ts";
import { tempDirectory } from "../support/process.ts";
import { Visitor } from "../support/visitor.ts";

/** Stores that count their calls. */
function counting() {
  const clock = new FakeClock();
  const calls: string[] = [];
  const stores = intercepted(allMemoryStores(clock), (call) => calls.push(call));
  return { clock, stores, count: (name: string) => calls.splice(0).filter((call) => call.startsWith(name)).length };
}

Deno.test("replaying a dead code, or revoking a dead token of an app, is written down once at most", async () => {
  const { clock, stores, count } = counting();
  const { app, alice } = await withApp({}, {}, { clock, stores });
  const code = await app.code(alice);
  ok(await app.redeem(code));
  const tokens = await app.logIn(alice);
  const attempts = [() => app.redeem(code), () => app.post("/oauth/revoke", { token: tokens.access_token })];
  count("");
  for (const attempt of attempts) {
    await atOnce(30, attempt);
    await attempt();
    assert.equal(count("revocationLog.append"), 1);
  }
  await assertEnded(app, tokens);

  // By now the revocations have run out.
  clock.advance(DAY);
  await stores.housekeeping.sweep({ now: clock.now(), auditBefore: 0 });
  for (const attempt of [...attempts, ...attempts]) await attempt();
  assert.equal(count("revocationLog.append"), 0);
});

Deno.test("parallel edits of one user or app cost one write each, and none is lost", async () => {
  const { clock, stores, count } = counting();
  const { app, ports, patch } = await withApp({}, {
    roles: Object.fromEntries(["user", ..."abcdefgh"].map((role) => [role, []])),
  }, { clock, stores });
  count("");
  (await atOnce(160, (index) => patch("alice", { name: `Alice ${index}` }))).forEach((reply) => ok(reply));
  assert.equal(count("users.replace"), 160);
  (await atOnce(40, (index) => app.change({ name: `Wiki ${index}` }))).forEach((reply) => ok(reply));
  assert.equal(count("clients.replace"), 40);

  const stale = await userNamed(ports, "alice");
  await Promise.all([..."abcdefgh"].map((role) => setRoles(ports, stale, { add: [role], caller: operator("cli") })));
  assert.deepEqual((await userNamed(ports, "alice")).roles, ["user", ..."abcdefgh"]);
});

Deno.test("when the store fails a write, those that wait for the same user do not each wait it out", async () => {
  const plain = await mailing();
  await plain.api.signup("alice");
  let writes = 0;
  const stores = intercepted(plain.stores, async (call) => {
    if (call !== "users.replace") return;
    writes++;
    await new Promise((resolve) => setTimeout(resolve));
    throw unavailable("The database");
  });
  const { ports } = await mailing({}, { clock: plain.clock, stores });
  const user = await userNamed(ports, "alice");
  const edits = await Promise.allSettled(
    [1, 2, 3].map(() => editUser(ports, user, { name: "A", caller: operator("cli") })),
  );
  assert.deepEqual([edits.map(({ status }) => status), writes], [Array(3).fill("rejected"), 1]);
});

Deno.test("logging everyone out costs a few calls for each page of users, and spares only true invitees", async () => {
  const { clock, stores, count } = counting();
  const baton = await withProviders(undefined, {}, { clock, stores });
  const { api, linkTo, link, reset } = baton;
  await addApp(baton, { backchannelLogoutUri: "https://app.test/out" });
  for (let index = 0; index < 1200; index++) await stores.users.create(aUser());
  // Her browser outlives her password, and then an admin takes her last way in.
  const visitor = new Visitor(api);
  await visitor.logIn();
  await linkTo(visitor);
  await visitor.go("/account/factors/password/remove", {});
  ok(await api.call("DELETE", "/admin/users/alice/links/corp", AS_ADMIN), 204);
  assert.equal((await visitor.me()).username, "alice");
  ok(await api.post("/admin/users", { username: "ada", email: ADA }, AS_ADMIN), 201);
  const invitation = await link();

  count("");
  ok(await api.call("DELETE", "/admin/sessions", AS_ADMIN), 204);
  assert.ok(count("") < 50);
  assert.equal(await visitor.me(), undefined);
  ok(await reset(invitation), 204);
});

Deno.test("a user with 26 listening apps in 20 browsers can be deleted on SQLite, and every app is told of each", async () => {
  using data = tempDirectory();
  await using baton = await instanceOn({ dataDir: data.path, adminKey: ADMIN_KEY });
  const { api, stores, clock } = baton;
  const { id: userId, securityVersion } = await userNamed(baton.ports, ok(await api.signup("alice"), 201).username);
  for (let index = 0; index < 26; index++) {
    const { clientId } = await addApp(baton, { name: `App ${index}`, backchannelLogoutUri: "https://app.test/out" });
    const grant = { clientId, scopes: [] };
    await atOnce(
      20,
      (browser) =>
        stores.sessions.create(aSession(clock.now(), { userId, securityVersion, grant, browserId: `b${browser}` })),
    );
  }
  // Nothing is to be sent from here.
  baton.ports.outboxWorker = { ...baton.ports.outboxWorker, wake() {} };
  ok(await api.call("DELETE", "/admin/users/alice", AS_ADMIN), 204);
  assert.deepEqual(await stores.outbox.backlog(), [{ kind: "logout", waiting: 520, failed: 0 }]);
  assert.deepEqual([(await stores.outbox.queues()).length, await stores.sessions.listByUser(userId)], [26, []]);
});

Deno.test("the audit trail of one user and type is read by the user's index on SQLite", async () => {
  using data = tempDirectory();
  await using baton = await instanceOn({ dataDir: data.path });
  const { database } = baton.storage;
  const plans: object[] = [];
  const explaining = {
    ...database,
    read: async (query: Sql) => (plans.push(...await database.read<object>(sql`explain query plan ${query}`)), []),
  };
  await new SqlAuditLog(explaining).list({ usernameKey: "alice", type: "login", limit: 50 });
  assert.match(JSON.stringify(plans), /SEARCH baton_audit USING INDEX baton_audit_by_user/);
});

Deno.test("an export has each user once, though they are renamed meanwhile", async () => {
  const { ports, stores } = await instance();
  const users = Array.from({ length: 1500 }, (_, index) => aUser({ username: `m${String(index).padStart(4, "0")}` }));
  for (const user of users) await stores.users.create(user);
  const seen: User[] = [];
  const listById = stores.users.listById.bind(stores.users);
  stores.users.listById = async (query) => {
    const page = await listById(query);
    await stores.users.replace(changedUser(users[0], { username: "zz" }));
    await stores.users.replace(changedUser(users[1499], { username: "aa" }));
    return page;
  };
  using sorter = new SqliteNameSorter(new AbortController().signal);
  await exportUsers(
    { ...ports, users: stores.users, sorter },
    (page) => Promise.resolve(void seen.push(...page)),
    operator("cli"),
  );
  assert.deepEqual(seen.map(({ id }) => id).sort(), users.map(({ id }) => id).sort());
  const names = seen.map(({ username }) => username);
  assert.deepEqual(names, names.toSorted());
});
