import assert from "node:assert/strict";
import { EXPORT_FORMATS } from "../../../src/features/transfer/adapters/files/format_users.ts";
import { ok, PASSWORD, refused } from "../../support/api.ts";
import { HASH, problemsOf, site } from "./support.ts";
import { AS_ADMIN } from "../mail/support.ts";
import { findUser } from "../../../src/application/accounts/manage_users.ts";
import { stateOf } from "../../../src/features/transfer/adapters/files/fields/profile.ts";

const ADA = {
  id: "1",
  username: "Ada O'Neil",
  password_hash: HASH,
  email: "ada@example.com",
  email_verified: true,
  name: '=Ada, "the first"',
  claims: { tenant: "a,b\n", seats: [1] },
  baton_state: { language: "ko" },
};
const lines = (...users: object[]) => users.map((user) => JSON.stringify(user)).join("\n");

Deno.test("addresses, names, claims and accounts with no password survive an export in either format", async () => {
  await using source = await site();
  const invited = { id: "2", username: "bob", password_hash: "", email: ADA.email, name: "NULL" };
  assert.equal(problemsOf(await source.import(lines(ADA, invited))), "");
  const { email, name, claims } = ok(await source.api.me(ok(await source.api.login(ADA.email, "abc"))));
  assert.deepEqual([email, name, claims], [ADA.email, ADA.name, ADA.claims]);
  refused(await source.api.login("bob", "abc"), 401, "invalid_credentials");
  const stored = async ({ users }: typeof source) =>
    (await users()).map((user) => ({ ...user, revision: 0, securityVersion: 0 }));
  for (const { header, rows } of Object.values(EXPORT_FORMATS)) {
    await using target = await site();
    assert.equal(problemsOf(await target.import(header + rows(await source.users()))), "");
    assert.deepEqual(await stored(target), await stored(source));
  }
});

Deno.test("an address is unverified unless the file says otherwise, also where it is the username", async () => {
  await using baton = await site();
  const report = await baton.import(`E-Mail,password\nada@example.com,${HASH}\nbob@example.com,\n`);
  assert.deepEqual(report.notes.map(({ line, message }) => [line, /no password|unverified/.exec(message)?.[0]]), [[
    2,
    "unverified",
  ], [3, "no password"]]);
  const [{ username, email, emailVerified }] = await baton.users();
  assert.deepEqual([username, email, emailVerified], [ADA.email, ADA.email, false]);
});

Deno.test("a verified address that is taken, and reserved or oversized claims, are refused by line", async () => {
  await using baton = await site();
  const other = (id: string, fields: object) => ({ ...ADA, id, username: `user${id}`, email: null, ...fields });
  const twin = other("2", { email: "ADA@example.com" });
  const file = lines(ADA, twin, other("3", { claims: { sub: 1 } }), other("4", { claims: { x: "x".repeat(3000) } }));
  assert.match(problemsOf(await baton.import(file)), /^2: .*line 1 too.*\n3: .*reserved name sub.*\n4: .*4 KB/);
  await baton.import(lines(ADA));
  assert.match(problemsOf(await baton.import(lines(twin))), /^1: email is verified by another user/);
});

Deno.test("an address that an admin has given is still one after an export and an import", async () => {
  await using from = await site({ loginBy: "email", sendMail() {}, adminKey: AS_ADMIN.token });
  await using to = await site({ loginBy: "email", sendMail() {} });
  const { id } = ok(
    await from.api.post("/admin/users", { email: "max@example.com", password: PASSWORD }, AS_ADMIN),
    201,
  );
  const [user] = await from.users();
  const { username, email, passwordHash } = user;
  await to.import(lines({ id, username, email, password_hash: passwordHash, baton_state: stateOf(user) }));
  assert.equal((await findUser(to.ports, "max@example.com"))?.id, id);
});
