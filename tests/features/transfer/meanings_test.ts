import assert from "node:assert/strict";
import { codeAt } from "../../../src/features/factors/adapters/otp.ts";
import { ok, refused } from "../../support/api.ts";
import { Visitor } from "../../support/visitor.ts";
import { HASH, type Options, problemsOf, site } from "./support.ts";

const SECRET = "GEZDGNBVGY3TQOJQGEZDGNBVGY3TQOJQ";
const file = (header: string, ...rows: string[]) =>
  [`username,password,${header}`, ...rows.map((row, at) => `user${at},${HASH},${row}`)].join("\n");

async function imported(text: string, options?: Options) {
  await using baton = await site();
  const report = await baton.import(text, options);
  assert.equal(problemsOf(report), "");
  return await baton.users();
}

Deno.test("a column that shuts a user out is known by its usual names, and all of them count", async () => {
  const columns = {
    "is_active": ["t", "f"],
    "accountNonLocked": ["1", "0"],
    "Banned": ["", "true"],
    "is_blocked": ["0x00", "0x01"],
    "deleted_at": ["NULL", "2024-06-01 09:00:00"],
    "deletedAt": ["0000-00-00 00:00:00", "1717232400000"],
    "locked_at": ["", "01/02/2024"],
    "banned_until": ["2020-01-01T00:00:00Z", "2124-01-01T00:00:00Z"],
    "suspended_until": ["-infinity", "infinity"],
    "LockoutEnd": ["", "9999-12-31 23:59:59.9999999 +00:00"],
    "enabled,deleted": ["1,0", "1,1"],
  };
  for (const [header, rows] of Object.entries(columns)) {
    assert.deepEqual((await imported(file(header, ...rows))).map(({ enabled }) => enabled), [true, false], header);
  }
});

Deno.test("an unknown column that looks like a status, a role or a second factor stops the import until it is decided", async () => {
  await using baton = await site();
  for (
    const [column, value, flag] of [
      ["account_state", "suspended", "enabled"],
      ["can_login", "0", "enabled"],
      ["isFrozen", "1", "enabled"],
      ["access_level", "9", "roles"],
      ["is_staff", "t", "roles"],
      ["u2f_keys", "abc", "totp_secret"],
    ]
  ) {
    const text = file(column, value, value);
    const expected =
      `^2: the column ${column} looks like .*--column ${flag}=${column}.*--ignore ${column} \\(2 users\\)$`;
    assert.match(problemsOf(await baton.import(text)), new RegExp(expected));
    assert.equal((await baton.import(text, { ignore: [column], dryRun: true })).imported, 2);
  }
  assert.equal(await baton.storedCount(), 0);
  await imported(file("last_active_at,ban_reason,unlock_token,banner,statement,is_staff", "1,1,1,1,1,0"));
  const columns = { enabled: "state", disabled: "frozen", admin: "boss" };
  const users = await imported(
    file(
      "state,frozen,boss,banned,is_admin",
      "active,0,1,0,0",
      "suspended,0,0,0,0",
      "active,1,0,0,0",
      "active,0,0,1,1",
    ),
    { columns },
  );
  assert.deepEqual(users.map(({ enabled, roles }) => [enabled, roles]), [[true, ["user", "admin"]], [false, ["user"]], [
    false,
    ["user"],
  ], [false, ["user", "admin"]]]);
});

Deno.test("roles come from an admin flag and from what only admins could write, never from the user's own metadata", async () => {
  const users = await imported(file(
    "instance_id,aud,role,encrypted_password,raw_app_meta_data,raw_user_meta_data",
    `0,a,authenticated,${HASH},"{""roles"":[""admin""]}",{}`,
    `0,a,authenticated,${HASH},{},"{""role"":""admin"",""full_name"":""Eve""}"`,
  ));
  assert.deepEqual(users.map(({ roles, name }) => [roles, name]), [[["user", "admin"], null], [["user"], "Eve"]]);
  const [dropped] = await imported(file("roles", '"Site Owner,beta"'), {
    roleRenames: new Map([["Site Owner", "admin"], ["beta", ""]]),
  });
  assert.deepEqual(dropped.roles, ["admin"]);
});

Deno.test("an authenticator app comes along sealed, unless it was never turned on", async () => {
  await using baton = await site();
  await baton.import(
    file("otp_secret,mfa_enabled", `${SECRET.toLowerCase()},1`, `otpauth://totp/a?secret=${SECRET},1`, `${SECRET},0`),
  );
  assert.doesNotMatch(JSON.stringify(await baton.users()), new RegExp(SECRET, "i"));
  for (const username of ["user0", "user1"]) {
    const { ticket } = refused(await baton.api.login(username, "abc"), 401, "second_factor_required");
    ok(await baton.api.post("/login/second-factor", { ticket, code: await codeAt(SECRET, baton.clock.now()) }));
  }
  ok(await baton.api.login("user2", "abc"));
});

Deno.test("a second factor that cannot come along stops the import, and its secret is not repeated", async () => {
  await using baton = await site();
  assert.match(
    problemsOf(await baton.import(file("TwoFactorEnabled", "1", "0"))),
    /--ignore TwoFactorEnabled \(1 user\)$/,
  );
  for (
    const secret of [
      "eyJpdiI6Imh1bnRlcjJodW50ZXIyIn0=",
      "two factor not enabled",
      `otpauth://totp/a?secret=${SECRET}&digits=8`,
    ]
  ) {
    const problems = problemsOf(await baton.import(file("two_factor_secret", secret)));
    assert.deepEqual([/^2: totp_secret .*--ignore/.test(problems), /eyJ|GEZD/.test(problems)], [true, false]);
  }
});

Deno.test("an address is verified by a flag or a date, and by --verified-emails only where the file does not say", async () => {
  const verified = async (text: string) =>
    (await imported(text, { verifiedEmails: true })).map(({ emailVerified }) => emailVerified);
  assert.deepEqual(await verified(file("email,email_verified_at", "a@example.com,2024-03-25", "b@example.com,")), [
    true,
    false,
  ]);
  assert.deepEqual(await verified(file("email", "a@example.com")), [true]);
});

Deno.test("an import says when it leaves addresses unverified for want of a column", async () => {
  const notes = async (text: string, options = {}) => {
    await using baton = await site();
    return (await baton.import(text, options)).notes.map(({ count, message }) => `${count} ${message}`).join();
  };
  assert.match(await notes(file("email", "a@example.com", "", "b@example.com")), /^2 .*unverified.*--verified-emails/);
  assert.equal(await notes(file("email", "a@example.com"), { verifiedEmails: true }), "");
  assert.equal(await notes(file("email,email_verified", "a@example.com,false")), "");
});

Deno.test("an empty username falls back to the address, and a one-letter name is kept, also when its profile is saved", async () => {
  await using baton = await site();
  await baton.import(
    `username,email,password,first_name,last_name\n,ada@example.com,${HASH},Ada,King\nx,,${HASH},민준,김`,
  );
  assert.deepEqual((await baton.users()).map(({ username, name }) => [username, name]), [[
    "ada@example.com",
    "Ada King",
  ], ["x", "김민준"]]);
  const visitor = new Visitor(baton.api);
  await visitor.go("/account/login", { username: "x", password: "abc" });
  assert.match((await visitor.go("/account/profile", { name: "X", newUsername: "x" })).text, /Saved/);
});

Deno.test("a missing, unusable or plain-text password becomes none, and is counted", async () => {
  await using baton = await site();
  const text = `username,password\na,\nb,!x8Kq\nc,{noop}hunter2\nd,${HASH}\ne,5f4dcc3b5aa765d61d8327deb882cf99`;
  const report = await baton.import(text, { dropUnknownHashes: true });
  assert.deepEqual(report.counts.passwords, { none: 4, bcrypt: 1 });
  assert.doesNotMatch(JSON.stringify([report, await baton.users()]), /hunter2|5f4d/);
});

Deno.test("two stray quotes that join rows are refused, wherever the password is", async () => {
  await using baton = await site();
  const old = "$P$Babcdefghabcdefghabcdefghabcdef";
  for (
    const text of [
      `username,bio,password\nal,"tall,${HASH}\nbo,6 feet",${HASH}`,
      `username,bio,password\nal,"tall,\nbo,6 feet",${HASH}`,
      `username\tbio\tpassword\nal\t"tall\t${old}\nbo\t6"2\t${old}`,
    ]
  ) assert.match(problemsOf(await baton.import(text)), /^2: a quote that is not closed/);
});
