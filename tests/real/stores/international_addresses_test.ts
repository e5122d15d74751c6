import assert from "node:assert/strict";
import sql from "sql-template-tag";
import { ADMIN_KEY, AS_ADMIN } from "../../features/mail/support.ts";
import { ok, PASSWORD, refused } from "../../support/api.ts";
import { instanceOn } from "../../support/instance.ts";
import { startPostgres } from "../../support/postgres.ts";
import { tempDirectory } from "../../support/process.ts";
import { testWith } from "../../support/programs.ts";

const [UNICODE, PUNYCODE] = ["noor@gärtnerei.test", "noor@xn--grtnerei-0za.test"];

async function checkOn(options: object) {
  await using baton = await instanceOn({ adminKey: ADMIN_KEY, ...options });
  const { api, storage } = baton;
  const create = (username: string, email: string) =>
    api.post("/admin/users", { username, email, emailVerified: true, password: PASSWORD }, AS_ADMIN);
  const change = (username: string, json: object) =>
    api.call("PATCH", `/admin/users/${username}`, { json, ...AS_ADMIN });
  const storeAsBefore = (username: string, key: string) =>
    storage.database.write(
      sql`update baton_users set email_key = ${key}, verified_email_key = ${key} where username = ${username}`,
    );
  const userBy = async (email: string) => ok(await api.me(ok(await api.login(email)))).username;

  const { id } = ok(await create("first", UNICODE), 201);
  await storeAsBefore("first", UNICODE);
  assert.deepEqual([await userBy(UNICODE), await userBy(PUNYCODE), await storage.warnings()], ["first", "first", []]);
  refused(await create("second", PUNYCODE), 409, "email_taken");
  ok(await api.post("/admin/users", { username: "second", email: PUNYCODE, password: PASSWORD }, AS_ADMIN), 201);
  refused(await change("second", { emailVerified: true }), 409, "email_taken");

  await storage.database.write(
    sql`update baton_users set profile = ${
      JSON.stringify({ email: PUNYCODE, emailVerified: true })
    } where username = 'second'`,
  );
  await storeAsBefore("second", PUNYCODE);
  for (const username of ["first", "second"]) ok(await change(username, { name: "Noor" }));
  assert.deepEqual([await userBy(UNICODE), await userBy(PUNYCODE)], ["first", "second"]);
  assert.match(String(await storage.warnings()), new RegExp(`${id} and .* ${PUNYCODE}`));
  ok(await change("second", { email: "noor@example.com" }));
  assert.deepEqual([await userBy(PUNYCODE), await storage.warnings()], ["first", []]);
}

Deno.test("an address stored in Unicode goes on working in SQLite, and one with two owners is reported and kept", async () => {
  using data = tempDirectory();
  await checkOn({ dataDir: data.path });
});

testWith(["postgres"], "the same holds in Postgres", async () => {
  await using postgres = await startPostgres();
  await checkOn({ databaseUrl: postgres.url });
});
