import assert from "node:assert/strict";
import { HASH, type Options, problemsOf, site } from "./support.ts";

const al = { username: "al", password: HASH };

async function outcome(file: string | object, options?: Options) {
  await using baton = await site();
  const report = await baton.import(typeof file === "string" ? file : JSON.stringify(file), options);
  return problemsOf(report) ||
    (await baton.users()).map(({ username, roles, enabled }) => [username, ...roles, enabled].join(" ")).join();
}

Deno.test("a status is read in the sense of its column's name", async () => {
  const cases: [object, boolean, Options?][] = [
    [{ prohibit_login: 1 }, false],
    [{ lockUntil: 4911377000000 }, false],
    [{ deleted_at: "0001-01-01T00:00:00Z" }, true],
    [{ activated_at: null }, false, { columns: { enabled: "activated_at" } }],
    [{ activated_at: "2024-03-25" }, true, { columns: { enabled: "activated_at" } }],
    [{ silenced_till: "2020-03-25" }, true, { columns: { disabled: "silenced_till" } }],
  ];
  for (const [fields, enabled, options] of cases) {
    assert.equal(await outcome({ ...al, ...fields }, options), `al user ${enabled}`, JSON.stringify(fields));
  }
});

Deno.test("roles may be Doctrine's serialised list or an object of truth values", async () => {
  for (const roles of ['a:1:{i:0;s:10:"ROLE_ADMIN";}', { admin: true, editor: false }, '{"admin": true}']) {
    assert.equal(await outcome({ ...al, roles }), "al admin true");
  }
});

Deno.test("a status, role, factor or hash that would be passed over stops the import until it is set aside", async () => {
  const columns = {
    status_code: 9,
    is_blacklisted: 1,
    탈퇴여부: "Y",
    is_sysadmin: 1,
    authy_id: 7,
    memberships: [{ role: "admin" }],
    devices: [{ type: "totp" }],
    settings: '{"banned": true}',
  };
  const files: [string, object][] = [
    ...Object.entries(columns).map(([name, value]): [string, object] => [name, { ...al, [name]: value }]),
    ["password", { ...al, password_hash: null }],
    ["userRoles", { userRoles: [{ userId: 1, role: "admin" }, { userId: 2, role: "admin" }], users: [al] }],
  ];
  for (const [name, file] of files) {
    assert.match(
      await outcome(file),
      new RegExp(`^1: the (column|table) ${name} [^$\n]*--ignore ${name}( .1 user.)?$`),
    );
    assert.equal(await outcome(file, { ignore: [name] }), "al user true");
  }
  const harmless = {
    settings: '{"admin": false, "roles": []}',
    homes: [{ state: "CA" }],
    otp_backup_codes: ["x"],
    old: HASH,
  };
  assert.equal(await outcome({ users: [{ ...al, ...harmless }], posts: [{ userId: 1 }] }), "al user true");
});

Deno.test("what a shell prints after its table is no row, and htpasswd may start with plain text", async () => {
  const table = ` username | password\n---+---\n al | ${HASH}\n(1 row)\n\nTime: 0.4 ms\n`;
  assert.equal(await outcome(table), "al user true");
  assert.equal(await outcome(`al:hunter2\nbo:${HASH}\n`, { dropUnknownHashes: true }), "al user true,bo user true");
});

Deno.test("the first user of a table with no header is not taken for a title", async () => {
  const firebase = (id: string, name: string) => `${id},,false,,,${name}${",".repeat(18)}1711377000000,,,false,\n`;
  assert.equal(await outcome(`Users\n${firebase("a", '"Al\nK"')}${firebase("b", "Bo")}`), "a user true,b user true");
  const header = ["id", "username", "name", "password"];
  assert.match(await outcome(`1,al,Al\n2,bo,Bo,${HASH}`, { header }), /^1: .* this row 3/);
});

Deno.test("a pg_dump may have spaces at the ends of its lines, and a damaged COPY line is refused", async () => {
  const dump = `-- PostgreSQL database dump \nCOPY users (username, password) FROM stdin; \nal\t${HASH} \n\\. \n`;
  assert.equal(await outcome(dump), "al user true");
  assert.match(await outcome(dump.replace("FROM ", "FROM\u00a0")), /^2: the COPY line was changed/);
});
