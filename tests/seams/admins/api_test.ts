import assert from "node:assert/strict";
import { FakeClock } from "../../../src/adapters/memory/fake_clock.ts";
import type { User } from "../../../src/domain/accounts/user.ts";
import type { AuditEvent } from "../../../src/domain/audit/event.ts";
import { embed } from "../../../src/sdk/embedding/embedded.ts";
import { allMemoryStores } from "../../../src/memory_storage.ts";
import { addApp } from "../../features/apps/support.ts";
import { ADA, mailing } from "../../features/mail/support.ts";
import { Api, ok, PASSWORD, refused } from "../../support/api.ts";
import { composed, coreInstance, DAY, MINUTE } from "../../support/instance.ts";
import { administered } from "./support.ts";

Deno.test("If-Match guards every change of a user and of an app, also against a race", async () => {
  const site = await administered();
  const { call, id } = site;
  await addApp(site);
  const changes = {
    [`/users/id:${id}`]: [["PATCH", "", { name: "x" }], ["PUT", "/roles", { roles: [] }], ["POST", "/disable"], [
      "POST",
      "/unlock",
    ], ["DELETE", ""]],
    "/clients/Wiki": [["PATCH", "", { scopes: ["x"] }], ["POST", "/secret"], ["DELETE", ""]],
  } as Record<string, [string, string, object?][]>;
  for (const [path, calls] of Object.entries(changes)) {
    const old = { "If-Match": (await call("GET", path)).headers.get("ETag")! };
    const racing = await Promise.all(
      ["a", "b"].map((one) => call("PATCH", path, path.includes("users") ? { name: one } : { scopes: [one] }, old)),
    );
    assert.deepEqual(racing.map(({ status }) => status).sort(), [200, 412]);
    for (const [method, rest, json] of calls) {
      refused(await call(method, path + rest, json, old), 412, "changed_meanwhile");
    }
    const tag = racing.find(({ status }) => status === 200)!.headers.get("ETag")!;
    ok(await call("DELETE", path, undefined, { "If-Match": `"other", W/${tag}` }), 204);
  }
});

Deno.test("naming oneself by id is no way round fresh proof", async () => {
  const { api, addTotp, clock, as } = await administered();
  const session = await (await addTotp(ok(await api.login("root")))).logIn("root");
  clock.advance(6 * MINUTE);
  refused(
    await as(session, "DELETE", `/admin/users/id:${ok(await api.me(session)).id}/factors`),
    403,
    "reauthentication_required",
  );
});

Deno.test("q finds a user by id too, and goes with a role and a state", async () => {
  const { call, id } = await administered();
  const found = async (query: string) =>
    ok(await call("GET", `/users?${query}`)).users.map(({ username }: User) => username);
  for (
    const query of [`q=${id}`, `q=id:${id}`, "q=@example.com", "role=editor", "state=invited", "q=a&state=no_factor"]
  ) {
    assert.deepEqual(await found(query), ["ada"], query);
  }
  refused(await call("GET", "/users?q=a&search=b"), 400, "invalid_request");
});

Deno.test("the trail follows a user and an actor through a rename, and gives old and new values", async () => {
  const { call, root, id, api, flush, clock } = await administered();
  await flush();
  const trail = async (query: string) =>
    ok(await call("GET", `/audit?${query}`)).events.map(({ type, actor, detail }: AuditEvent) =>
      `${type} by ${actor}: ${detail}`
    );
  await api.login("ada");
  clock.advance(2 * DAY);
  ok(await call("PATCH", "/users/root", { username: "boss" }));
  await root.send("/details", { newUsername: "lovelace", name: 'A, "B"', claims: '{"tenant": 7}' });
  await api.signup("ada");
  await api.signup("root");
  const hers = [
    'user_updated by boss: ada -> lovelace, name: null -> "A, \\"B\\"", claims.tenant: null -> 7',
    "login_failed by null: no password",
    `password_reset_issued by root: invitation to ${ADA}`,
    "user_created by root: user, editor",
  ];
  for (const query of ["username=lovelace", `userId=${id}`, `username=id:${id}`]) {
    assert.deepEqual(await trail(query), hers);
  }
  assert.deepEqual(await trail("username=ada"), ["user_created by ada: user"]);
  assert.deepEqual(await trail(`actor=boss&userId=${id}`), [hers[0], hers[2], hers[3]]);
  assert.deepEqual(await trail("actor=root"), ["user_created by root: user"]);
  const today = new Date(clock.now()).toISOString().slice(0, 10);
  assert.deepEqual(await trail(`userId=${id}&from=${today}&to=${today}`), [hers[0]]);
  for (const time of ["yesterday", "2026-02-30", "2026-01-01T25:00"]) {
    refused(await call("GET", `/audit?to=${time}`), 400, "invalid_request");
  }
  ok(await call("DELETE", "/users/boss"), 204);
  assert.deepEqual(await trail(`actor=boss&userId=${id}`), [hers[0], hers[2], hers[3]]);
});

Deno.test("a right password with an unconfirmed address is recorded as that", async () => {
  for (const email of ["optional", "required"] as const) {
    const { signup, api, stores } = await mailing({ email });
    await signup("ada", ADA);
    for (let count = 0; count < 20; count++) await api.login(ADA);
    assert.equal((await stores.audit.list({ type: "login_failed", limit: 99 })).length, 5);
    assert.partialDeepStrictEqual((await stores.audit.list({ limit: 1 }))[0], {
      username: "ada",
      detail: "address not confirmed",
    });
  }
});

Deno.test("an unknown field is warned of on a route that has ignored it, and refused on a new one", async () => {
  const { call, log } = await administered();
  const reply = await call("PATCH", "/users/ada?dry=1", { nmae: "x", "hunter2 secret": 1 });
  assert.deepEqual([reply.status, reply.headers.get("Warning")], [
    200,
    '299 - "Unknown fields were ignored: dry, nmae, (a name)"',
  ]);
  assert.match(log.at(-1)!, /"warn".*"ignoredFields":"dry, nmae, \(a name\)"/);
  assert.equal(
    refused(await call("POST", "/users/ada/unlock", { all: true }), 400, "invalid_request").errors[0].field,
    "all",
  );
});

Deno.test("the first admin is made once by instances that start together, and never in a store with users", async () => {
  const clock = new FakeClock();
  const shared = { clock, stores: allMemoryStores(clock) };
  const start = (firstAdmin: string, firstAdminPassword = PASSWORD) =>
    coreInstance({ firstAdmin, firstAdminPassword }, shared);
  await assert.rejects(start("root", "short"), {
    name: "SetupError",
    message: /^BATON_FIRST_ADMIN_PASSWORD must be at least 15/,
  });
  const [{ api, log }] = await Promise.all([start("root"), start("root")]);
  await start("other");
  assert.deepEqual([await shared.stores.users.count(), ok(await api.me(ok(await api.login("root")))).roles], [1, [
    "admin",
  ]]);
  assert.ok(!log.join().includes(PASSWORD));
});

Deno.test("after a start with no store, the first admin comes before the first signup", async () => {
  const clock = new FakeClock();
  const stores = allMemoryStores(clock);
  const { routes } = await embed(
    await composed({ firstAdmin: "root", firstAdminPassword: PASSWORD }, { clock, stores }),
  );
  ok(await Api.of(routes).signup("eve"), 201);
  assert.deepEqual((await stores.users.findByKey("root"))?.roles, ["admin"]);
});
