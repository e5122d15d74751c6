import assert from "node:assert/strict";
import { createAdminClient } from "baton-auth/admin";
import { CALLBACK } from "../features/apps/support.ts";
import { ADA, ADMIN_KEY } from "../features/mail/support.ts";
import { withProviders } from "../features/outside/support.ts";
import { PASSWORD } from "../support/api.ts";
import { documented } from "./documented.ts";

async function setUp() {
  const baton = await withProviders();
  const { fetch, untried } = await documented(baton);
  return { ...baton, untried, admin: createAdminClient({ url: "http://localhost:8000/", adminKey: ADMIN_KEY, fetch }) };
}

Deno.test("the admin client has every admin route of the OpenAPI document, and keeps to it", async () => {
  const { admin: { users, sessions, audit, clients }, api, untried, enter } = await setUp();
  const made = await users.create({ username: "lovelace", password: PASSWORD, email: ADA, claims: { tier: 1 } });
  const ada = `id:${made.id}`;
  assert.equal((await users.update(ada, { username: "ada" }, { ifMatch: made.etag })).username, "ada");
  await assert.rejects(users.setRoles(ada, [], { ifMatch: made.etag }), { code: "changed_meanwhile" });
  assert.deepEqual((await users.setRoles("ada", ["user"], { ifMatch: (await users.get("ada")).etag })).roles, ["user"]);
  assert.deepEqual(
    [await users.disable(ada), await users.enable(ada), await users.unlock(ada)].map(({ enabled }) => enabled),
    [false, true, true],
  );
  assert.match((await users.resetLink(ada)).url, /token=/);
  await users.resetFactors(ada);
  await Promise.all([api.login("ada"), api.login("ada")]);
  await sessions.end(ada, (await sessions.list(ada))[0].id);
  assert.equal((await sessions.list(ada)).length, 1);
  await sessions.endAll(ada);
  await users.unlink(`id:${(await enter()).user.id}`, "corp");
  await sessions.endEveryone();
  assert.equal((await audit.list({ userId: made.id, type: "login", from: new Date(0) })).events.length, 2);
  assert.deepEqual((await users.list({ q: "@example.com" })).users.map(({ id }) => id), [made.id]);
  await users.delete(ada);

  const app = await clients.create({ name: "Wiki / Notes?", redirectUris: [CALLBACK] });
  assert.equal((await clients.get("Wiki / Notes?")).clientId, app.clientId);
  await clients.update(app.clientId, { name: "Wiki" }, { ifMatch: app.etag });
  assert.notEqual((await clients.rotateSecret("Wiki")).clientSecret, app.clientSecret);
  await clients.delete("Wiki");
  assert.deepEqual(await clients.list(), []);
  assert.deepEqual(untried(/^\/admin\//), []);
});

Deno.test("the admin client pages, names a refusal's fields, and takes no empty name for another route", async () => {
  const { admin: { users, sessions, audit } } = await setUp();
  for (const username of ["ann", "bob", "cy", "dee", "eve"]) await users.create({ username, password: PASSWORD });
  assert.deepEqual((await Array.fromAsync(users.all({ limit: 2 }))).map(({ username }) => username), [
    "ann",
    "bob",
    "cy",
    "dee",
    "eve",
  ]);
  assert.equal((await Array.fromAsync(audit.all({ limit: 2, type: "user_created" }))).length, 5);
  await assert.rejects(users.update("ann", { email: "nope" }), ({ fields }) => Object.keys(fields).join() === "email");
  for (const name of ["", "..", undefined]) await assert.rejects(sessions.endAll(name), TypeError);
  assert.throws(() => createAdminClient({ url: "http://localhost", adminKey: undefined }), /BATON_ADMIN_KEY/);
});
