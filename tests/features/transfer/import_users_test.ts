import assert from "node:assert/strict";
import { IMPORT_BATCH_SIZE } from "../../../src/features/transfer/application/user_imports.ts";
import { FirstLines } from "../../../src/features/transfer/domain/first_lines.ts";
import { ok, refused } from "../../support/api.ts";
import { HASH, manyUsers, problemsOf, site } from "./support.ts";

function file(header: string, ...rows: string[]) {
  return [`password,${header}`, ...rows.map((row) => `${HASH},${row}`)].join("\n");
}

Deno.test("an imported user logs in under their old id, and the audit trail has only the counts", async () => {
  await using baton = await site();
  await baton.import(file("id,username,role,enabled", "007,alice,ROLE_ADMIN,1", "8,bob,ROLE_USER,0"));
  const me = ok(await baton.api.me(ok(await baton.api.login("alice", "abc"))));
  assert.deepEqual([me.id, me.roles], ["007", ["admin"]]);
  refused(await baton.api.login("bob", "abc"), 403, "account_disabled");
  const records = await baton.ports.audit.list({ type: "users_imported", limit: 9 });
  assert.deepEqual(records.map(({ actor, detail }) => [actor, detail]), [["(cli)", "2 imported, 0 skipped"]]);
});

Deno.test("empty values get defaults, and the report tells of them and of ignored columns", async () => {
  await using baton = await site();
  const report = await baton.import(
    file("username,phone,id,roles,enabled,created_at,", "al,555,NULL,\\N,,null,", "null,,2,{},,2024-03-25,x"),
  );
  const [al, named] = await baton.users();
  assert.match(al.id, /^[\da-f]{8}-[\da-f]{4}-7[\da-f]{3}-[89ab][\da-f]{3}-[\da-f]{12}$/);
  assert.deepEqual([al.roles, al.enabled, al.createdAt], [["user"], true, baton.clock.now()]);
  assert.deepEqual([named.username, named.roles], ["null", []]);
  assert.deepEqual(report.ignoredColumns, ["phone", "(column 8)"]);
  assert.deepEqual(
    report.notes.map(({ line, count, message }) => [line, count, message.split(" ")[0]]),
    [[2, 1, "id"], [2, 1, "roles"], [2, 2, "enabled"], [2, 1, "created_at"], [3, 1, "created_at"]],
  );
});

Deno.test("columns and roles can be mapped, and an unknown role is named", async () => {
  await using baton = await site();
  const text = file("login,id,role", "al,1,authenticated");
  const columns = { username: "Login", id: "" };
  assert.match(problemsOf(await baton.import(text, { columns })), /^2: roles must be among.*not authenticated.*--role/);
  const report = await baton.import(text, { columns, roleRenames: new Map([["authenticated", "admin"]]) });
  assert.deepEqual(report.ignoredColumns, ["id"]);
  assert.deepEqual((await baton.users()).map(({ username, roles }) => [username, roles]), [["al", ["admin"]]]);
});

Deno.test("an id that cannot be kept exactly is refused", async () => {
  await using baton = await site();
  const ids = [" 1", "2 ", "x".repeat(65), "é", "1.23457E+17", "42.0", '"1,042"', "x".repeat(64), "a b"];
  const report = await baton.import(file("id,username", ...ids.map((id, at) => `${id},user${at}`)));
  assert.deepEqual(report.problems.map(({ line }) => line), [2, 3, 4, 5, 6, 7, 8]);
});

Deno.test("a name that a spreadsheet has rounded is pointed out", async () => {
  await using baton = await site();
  assert.match((await baton.import(file("username", "8.21012E+11"))).notes[0].message, /spreadsheet has rounded/);
});

Deno.test("one run lists collisions in the file and with the store, in the order of lines", async () => {
  await using baton = await site();
  await baton.import(file("id,username", "1,old"));
  const text = file("id,username,enabled", "2,OLD,1", "1,new,1", "3,José,maybe", "4,ＪＯＳE\u0301,1", "4,other,1");
  for (const dryRun of [true, false]) {
    assert.match(
      problemsOf(await baton.import(text, { dryRun })),
      /^2: username OLD already.*\n3: id belongs.*\n4: enabled.*\n5: username .* line 4.*\n6: id .* line 5;.*$/,
    );
  }
  assert.equal(await baton.storedCount(), 1);
});

Deno.test("late problems undo what was written; the first 50 are listed and all are counted", async () => {
  await using baton = await site();
  const good = 2 * IMPORT_BATCH_SIZE + 1;
  const report = await baton.import(`${manyUsers(good)}USER0,${HASH}\n${"?,x\n".repeat(30)}`);
  assert.deepEqual([report.imported, report.problemCount, report.problems.length], [0, 61, 50]);
  assert.match(problemsOf(report), new RegExp(`^${good + 2}: username USER0 is the same as on line 2,`));
  assert.equal(await baton.storedCount(), 0);
  assert.deepEqual(await baton.ports.audit.list({ limit: 9 }), []);
});

Deno.test("a dry run changes nothing, and skipping makes a second run harmless", async () => {
  await using baton = await site();
  assert.equal((await baton.import(manyUsers(3), { dryRun: true })).imported, 3);
  assert.equal(await baton.storedCount(), 0);
  await baton.import(manyUsers(3));
  ok(await baton.api.login("user0", "abc"));
  const before = await baton.users();
  for (const dryRun of [true, false]) {
    const report = await baton.import(manyUsers(4), { skipExisting: true, dryRun });
    assert.deepEqual([report.imported, report.skipped], [1, 3]);
  }
  assert.deepEqual((await baton.users()).slice(0, 3), before);
});

Deno.test("skipping tells of a namesake with another id, and never drops a new name for its id", async () => {
  await using baton = await site();
  await baton.import(file("id,username", "1,al"));
  const { notes } = await baton.import(file("id,username", "2,al"), { skipExisting: true });
  assert.match(notes[0].message, /has another id/);
  assert.match(problemsOf(await baton.import(file("id,username", "1,bo"), { skipExisting: true })), /^2: id belongs/);
});

Deno.test("an interruption that looks like the end of the file imports nothing", async () => {
  await using baton = await site();
  const stop = new AbortController();
  async function* pipe() {
    yield new TextEncoder().encode(manyUsers(3));
    stop.abort(new Error("interrupted"));
  }
  await assert.rejects(baton.import(pipe(), { signal: stop.signal }), /interrupted/);
  assert.equal(await baton.storedCount(), 0);
});

Deno.test("fingerprints tell similar texts apart, and keep their lines as the table grows", () => {
  const lines = new FirstLines();
  const texts = Array.from({ length: 200_000 }, (_, index) => String(index));
  assert.ok(texts.every((text, index) => lines.claim(text, index + 1) === undefined));
  assert.ok(texts.every((text, index) => lines.claim(text, 1) === index + 1));
});
