import assert from "node:assert/strict";
import { DatabaseSync } from "node:sqlite";
import { FakeClock } from "../../src/adapters/memory/fake_clock.ts";
import { readSettings } from "../../src/adapters/settings/settings.ts";
import { openStorage } from "../../src/storage.ts";
import { addApp, CALLBACK } from "../features/apps/support.ts";
import { AS_ADMIN } from "../features/mail/support.ts";
import { ok } from "../support/api.ts";
import { instanceOn } from "../support/instance.ts";
import { tempDirectory } from "../support/process.ts";
import { SECRET } from "../support/service.ts";
import { Visitor } from "../support/visitor.ts";

const LATER = { terms: { acceptedAt: 5 }, roles: ["not a column"] };

function query(folder: string, statement: string, ...values: string[]) {
  using database = new DatabaseSync(`${folder}/baton.db`);
  return database.prepare(statement).all(...values).map((row) => ({ ...row }));
}

async function migrated(dataDir: string) {
  const { database, close } = await openStorage(readSettings({}, { secret: SECRET, dataDir }), new FakeClock());
  const made: number[] = [];
  database.onMigration(({ version }) => made.push(version));
  return await database.migrate().then((version) => ({ version, made })).finally(close);
}

Deno.test("a write keeps the members of a user and an app that a later release has stored, and shows none", async () => {
  using data = tempDirectory();
  await using baton = await instanceOn({ dataDir: data.path, adminKey: AS_ADMIN.token });
  const visitor = new Visitor(baton.api);
  await visitor.logIn();
  const app = await addApp(baton, { public: true, redirectUris: [CALLBACK] });
  const factors = { version: 1, totp: null, pendingTotp: null, passkeys: [], recoveryCodeHashes: [], later: 1 };
  query(
    data.path,
    "update baton_users set profile = ?, connections = ?",
    JSON.stringify({ ...LATER, factors }),
    JSON.stringify(LATER),
  );
  query(data.path, "update baton_clients set terms = json_set(terms, '$.later', 'a secret')");

  await visitor.submit(await visitor.go(app.url()), { answer: "allow" });
  const user = ok(await baton.api.call("PATCH", "/admin/users/alice", { json: { name: "Alice" }, ...AS_ADMIN }));
  ok(await baton.api.call("DELETE", "/admin/users/alice/factors", AS_ADMIN), 204);
  const shown = ok(await app.change({ name: "Notes" }));

  const [stored] = query(data.path, "select profile, connections, terms from baton_users, baton_clients");
  const { profile, connections, terms } = Object.fromEntries(
    Object.entries(stored).map(([column, json]) => [column, JSON.parse(String(json))]),
  );
  assert.deepEqual(profile, { ...LATER, name: "Alice", factors: { ...factors, version: 2 } });
  assert.deepEqual(connections, { ...LATER, consents: { [app.clientId]: ["openid"] } });
  assert.deepEqual([terms.name, terms.later], ["Notes", "a secret"]);
  assert.deepEqual([user.roles, user.terms, shown.later], [["user"], undefined, undefined]);
});

Deno.test("each migration is announced once, and a newer schema opens only if it admits this release", async () => {
  using data = tempDirectory();
  const { version, made } = await migrated(data.path);
  assert.deepEqual(made, Array.from({ length: version }, (_, index) => index + 1));
  assert.deepEqual(await migrated(data.path), { version, made: [] });

  const later = version + 1;
  query(data.path, `insert into baton_schema values (${later})`);
  await assert.rejects(migrated(data.path), new RegExp(`needs a Baton that knows version ${later}`));
  query(data.path, `insert into baton_counters values ('oldest_schema_version ${later}', ${later})`);
  await assert.rejects(migrated(data.path), { name: "SetupError" });
  query(data.path, `update baton_counters set value = ${version} where name = 'oldest_schema_version ${later}'`);
  assert.deepEqual(await migrated(data.path), { version: later, made: [] });
});
