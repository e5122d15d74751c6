import assert from "node:assert/strict";
import { SqliteSpool } from "../../../src/features/transfer/adapters/stores/spool.ts";
import { IMPORT_BATCH_SIZE } from "../../../src/features/transfer/application/user_imports.ts";
import { aUser } from "../../contracts/fixtures.ts";
import { HASH, type Options, problemsOf, site } from "./support.ts";

const AL = { username: "al", password: HASH, name: 'Al "A\\B' };
const BO = { username: "bo", name: "Bo" };
const COPY_ROWS = `bo\t\\N\tBo\tf\nal\t${HASH}\tAl "A\\\\B\tt\n`;
const json = (value: unknown) => JSON.stringify(value, null, 1);
const [al, bo] = [{ ...AL, active: true }, { ...BO, active: false }];

const SHAPES: Record<string, [string, Options?]> = {
  "a list deep in a document, after much else": [json({
    smtp: { username: "mailer", password: "hunter2" },
    events: Array.from({ length: 3000 }, (_, id) => ({ id, email: "someone@example.com" })),
    result: { page: [{ items: [bo, al] }] },
  })],
  "two lists": [json({ admins: [al], users: [bo] })],
  "an object of users by id": [json({ users: { 7: bo, 8: al } })],
  "phpMyAdmin's JSON": [json([{ type: "header", version: "5" }, { type: "table", name: "users", data: [bo, al] }])],
  "mongoexport": [
    [bo, al].map(({ name, ...local }, at) =>
      JSON.stringify({
        _id: { $oid: `a${at}` },
        profile: { name },
        local,
        created: { $date: { $numberLong: "1711377000000" } },
      })
    ).join("\n"),
  ],
  "paths that the operator names": [
    json(
      [bo, al].map((user) => ({
        a: { who: user.username, b: { pw: "password" in user ? user.password : null } },
        name: user.name,
        active: user.active,
      })),
    ),
    { columns: { username: "a.who", password_hash: "a.b.pw" } },
  ],
  "COPY's text with no header": [COPY_ROWS, { header: ["username", "password", "name", "active"] }],
  "a pg_dump": [
    `--\n-- PostgreSQL database dump\n--\n\nCOPY public."user" (username, password, "name", active) FROM stdin;\n${COPY_ROWS}\\.\n\n-- done\n`,
  ],
  "mysql --batch": [`username\tpassword\tname\tactive\nbo\tNULL\tBo\t\\0\nal\t${HASH}\tAl "A\\\\B\t\x01\n`],
  "psql's table": [
    ` username | password | name | active \n----------+------+---+---\n bo       |  | Bo | f\n al | ${HASH} | ${AL.name} | t\n(2 rows)\n\n`,
  ],
  "mysql's table": [
    `+--+--+\n| username | password | name | active |\n+--+--+\n| bo | NULL | Bo | 0 |\n| al | ${HASH} | ${AL.name} | 1 |\n+--+--+\n`,
  ],
};

for (const [shape, [text, options]] of Object.entries(SHAPES)) {
  Deno.test(`a file gives the same users, also after Windows has saved it: ${shape}`, async () => {
    for (const saved of [text, Buffer.from(`\ufeff${text.replaceAll("\n", "\r\n")}`, "utf16le")]) {
      await using baton = await site();
      assert.equal(
        problemsOf(await baton.import(saved, { ...options, chunkBytes: text.length > 9999 ? 9999 : 7 })),
        "",
      );
      assert.deepEqual(
        (await baton.users()).map((user) => [user.username, user.passwordHash, user.name, user.enabled]),
        [
          ["al", HASH, AL.name, true],
          ["bo", "", "Bo", false],
        ],
      );
    }
  });
}

Deno.test("htpasswd is known by its lines", async () => {
  await using baton = await site();
  assert.equal(problemsOf(await baton.import(`# staff\n\nJane Doe:${HASH}\n#old:${HASH}\nx:${HASH}:a comment\n`)), "");
  assert.deepEqual((await baton.users()).map(({ username, passwordHash }) => [username, passwordHash]), [[
    "Jane Doe",
    HASH,
  ], ["x", HASH]]);
});

Deno.test("a shape that cannot be read whole is refused with the step that mends it", async () => {
  await using baton = await site();
  const [dump, table] = [SHAPES["a pg_dump"][0], SHAPES["psql's table"][0]];
  const cases: [string, RegExp, Options?][] = [
    [COPY_ROWS, /no header.*--header/],
    [COPY_ROWS, /does not have the 2 columns/, { header: ["username", "password"] }],
    [
      `${dump}COPY public.roles (username, role) FROM stdin;\nal\tadmin\n\\.\n`,
      /several tables.*select \* from public."user"/,
    ],
    [dump.slice(0, dump.indexOf("\\.")), /cut short/],
    [`-- MySQL dump 10.13\nINSERT INTO users VALUES ('al','${HASH}');`, /mysql --batch/],
    [table.replace("(2 rows)", "(3 rows)"), /count of rows.*psql --csv/],
    [table.replace("Bo", "B | o"), /holds a line break or a \|.*psql --csv/],
    [json({ items: [{ username: "al", secret: HASH }] }), /--column password_hash=NAME/],
    [json([{ username: "al", secret: HASH }]), /--column password_hash=NAME/],
  ];
  for (const [text, expected, options] of cases) assert.match(problemsOf(await baton.import(text, options)), expected);
  assert.equal(await baton.storedCount(), 0);
});

Deno.test("the spool gives every user back whole, in slices of ids", () => {
  using spool = new SqliteSpool();
  const staged = Array.from({ length: IMPORT_BATCH_SIZE + 1000 }, (_, line) => ({ line, user: aUser() }));
  spool.add(staged);
  const drained = [...spool.drain()].flat();
  assert.deepEqual(drained.toSorted((a, b) => a.line - b.line), staged);
  const [first, last] = [drained.slice(0, 2500), drained.slice(-2500)].map((part) =>
    part.map(({ user }) => user.id).sort()
  );
  assert.ok(first.at(-1)! < last[0]);
});
