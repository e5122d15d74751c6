import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { DatabaseSync } from "node:sqlite";
import {
  IMPORT_ABANDONED_AFTER_MS,
  IMPORT_BATCH_SIZE,
} from "../../../src/features/transfer/application/user_imports.ts";
import { ok, PASSWORD, refused } from "../../support/api.ts";
import { eventually, mustRun, run, tempDirectory } from "../../support/process.ts";
import { findProgram } from "../../support/programs.ts";
import { baton, isolated, startService, taskArguments } from "../../support/service.ts";
import { HASH, manyUsers } from "../../features/transfer/support.ts";

const COMMAND = [Deno.execPath(), ...taskArguments("baton")].map((word) => `'${word}'`).join(" ");

function home() {
  const directory = tempDirectory();
  const variables = { BATON_DATA_DIR: directory.path };
  async function cli(line: string, input?: string) {
    const { code, stdout, stderr } = await baton(variables, line.split(" "), input);
    assert.equal(code, 0, stderr);
    return stdout;
  }
  return { ...directory, variables, cli };
}

/** An import that is held still once it has written its first users. */
async function halfway({ path, variables }: ReturnType<typeof home>) {
  Deno.writeTextFileSync(`${path}/users`, manyUsers(20 * IMPORT_BATCH_SIZE));
  const child = new Deno.Command(Deno.execPath(), {
    ...isolated(variables),
    args: [...taskArguments("baton"), "user", "import", "users"],
    stderr: "piped",
  }).spawn();
  await eventually("users are written", () => storedCount(path) >= IMPORT_BATCH_SIZE);
  // With the write lock in hand, the import is stopped between two of its batches.
  using database = new DatabaseSync(`${path}/baton.db`);
  // The gaps between batches are so short that waiting between tries could miss them all.
  while (!database.isTransaction) {
    try {
      database.exec("begin immediate");
    } catch (error) {
      assert.match(String(error), /locked/);
    }
  }
  child.kill("SIGSTOP");
  database.exec("rollback");
  return async (signal: Deno.Signal) => {
    child.kill(signal);
    if (signal !== "SIGKILL") child.kill("SIGCONT");
    const [stderr, { success }] = await Promise.all([new Response(child.stderr).text(), child.status]);
    assert.equal(success, false);
    return stderr;
  };
}

function storedCount(path: string) {
  using database = new DatabaseSync(`${path}/baton.db`, { readOnly: true });
  return database.prepare("select 1 from baton_users").all().length;
}

Deno.test("an export is private, safe in a spreadsheet, and imports again to the same users", async () => {
  using source = home();
  const awkward = [["-1", "+8210"], ["=A1", "-dash"], ["'=A1", "@at"], ['a,"b";=c', "＋wide"], ["'x", "NULL"]];
  const users = awkward.map(([id, username]) => ({ id, username, password: HASH, roles: [], enabled: false }));
  await source.cli("user import -", JSON.stringify(users));
  await source.cli("user create native --role admin,user", PASSWORD);
  const expected = await source.cli("user export");
  assert.deepEqual(expected.trim().split("\n").map((line) => JSON.parse(line).username), [
    "+8210",
    "＋wide",
    "-dash",
    "@at",
    "native",
    "NULL",
  ]);
  assert.match(expected, /\$bcrypt-sha256\$/);

  for (const name of ["out.csv", "out.jsonl"]) {
    const path = `${source.path}/${name}`;
    assert.equal(await source.cli(`user export ${name}`), `Exported 6 users to ${name}.\n`);
    assert.equal(Deno.statSync(path).mode! & 0o777, 0o600);
    using target = home();
    assert.equal(await target.cli(`user import ${path}`), "Imported 6 users.\n");
    assert.equal(await target.cli("user export"), expected);
  }
  const csv = Deno.readTextFileSync(`${source.path}/out.csv`);
  assert.match(csv, /^'-1,'\+8210,/m);
  assert.doesNotMatch(csv, /(^|,)"?[=+\-@＋]/m);
  const audit = await source.cli("audit --type users_exported");
  assert.equal(audit.match(/6 exported/g)?.length, 3);
});

Deno.test("an export replaces a file only when forced, and closes a redirected one to others", async () => {
  using site = home();
  await site.cli("user import -", manyUsers(2500));
  const path = `${site.path}/out`;
  Deno.writeTextFileSync(path, "precious", { mode: 0o644 });
  assert.match((await baton(site.variables, ["user", "export", "out"])).stderr, /out exists.*--force/);
  assert.equal(Deno.readTextFileSync(path), "precious");
  await site.cli("user export out --force");
  await mustRun("sh", ["-c", `umask 022; ${COMMAND} user export > redirected`], isolated(site.variables));
  for (const file of [path, `${site.path}/redirected`]) {
    assert.equal(Deno.statSync(file).mode! & 0o777, 0o600);
    assert.equal(new Set(Deno.readTextFileSync(file).trim().split("\n")).size, 2500);
  }
  assert.deepEqual(readdirSync(site.path).filter((name) => name.endsWith(".partial")), []);
});

Deno.test("flags reach the import, and a refusal exits with 1 and lists lines, also as JSON", async () => {
  using site = home();
  const file = `login,password,role,created_at,\x1b[2J\nal,${HASH},staff,01/02/2024,x`;
  const args = ["user", "import", "-", "--column", "username=login", "--json"];
  const { code, stdout, stderr } = await baton(site.variables, args, file);
  assert.deepEqual([code, JSON.parse(stdout).problemCount], [1, 2]);
  assert.equal(JSON.parse(stdout).error.code, "failed");
  assert.match(
    stderr,
    /^baton: made a new database.*\nbaton: line 2: roles.*\nbaton: line 2: created_at.*\nbaton: 2 problems. Nothing was imported/,
  );

  const flags = "--column username=login --role staff=admin --date-order dmy --time-zone Asia/Seoul --encoding cp949";
  assert.match(await site.cli(`user import - ${flags} --dry-run`, file), /^Would import 1 user/);
  assert.equal(await site.cli(`user import - ${flags}`, file), "Imported 1 user.\nIgnored columns: \\u001b[2J\n");
  assert.match(await site.cli(`user import - ${flags} --skip-existing`, file), /^Imported 0 users, skipping 1/);
  assert.match(await site.cli("user show al"), /admin +enabled +2024-01-31T15:00:00Z/);
  assert.match((await baton(site.variables, ["user", "import", "missing.csv"])).stderr, /no file missing.csv/);
});

Deno.test("a server answers during an import and shows none of it; Ctrl-C leaves nothing", async () => {
  using site = home();
  await using service = await startService(site.variables);
  const tokens = await service.api.session();
  const stop = await halfway(site);
  ok(await service.api.refresh(tokens));
  refused(await service.api.login("user0", "abc"), 401, "invalid_credentials");
  assert.match(await stop("SIGINT"), /Interrupted. Nothing was imported/);
  assert.equal(storedCount(site.path), 1);
});

Deno.test("a killed import shows no user, and the next run clears it", async () => {
  using site = home();
  await (await halfway(site))("SIGKILL");
  assert.equal(await site.cli("user export"), "");
  {
    using database = new DatabaseSync(`${site.path}/baton.db`);
    database.prepare("update baton_imports set touched_at = touched_at - ?").run(IMPORT_ABANDONED_AFTER_MS);
  }
  assert.equal(await site.cli("user import - --skip-existing", manyUsers(3)), "Imported 3 users.\n");
  assert.equal(storedCount(site.path), 3);
});

Deno.test("a dry run shows what was understood, losses come before the write, and a file with no users warns", async () => {
  using site = home();
  const credentials = [{ type: "password", algorithm: "bcrypt", hashedSaltedValue: HASH }, { type: "webauthn" }];
  const realm = JSON.stringify({
    realm: "r",
    users: [{ username: "al", enabled: false, realmRoles: ["admin"], credentials }],
  });
  const loss = "Not carried over for 1 user: passkeys (WebAuthn), which work only at the old host";
  assert.deepEqual((await site.cli("user import - --dry-run", realm)).trim().split("\n").slice(1), [
    "Read as an export of Keycloak.",
    "Columns: username; enabled; realmRoles -> roles; credentials -> password_hash, totp_secret",
    "Passwords: 1 bcrypt",
    "Status: 1 disabled",
    "Roles: 1 admin",
    "Second factors: 1 none",
    loss,
  ]);
  assert.ok((await baton(site.variables, ["user", "import", "-"], realm)).stderr.includes(loss));
  for (const file of ["[]", "username,password\n", '{"users": []}']) {
    const { code, stderr } = await baton(site.variables, ["user", "import", "-"], file);
    assert.deepEqual([code, /Warning: the file holds no users/.test(stderr)], [0, true]);
  }
});

Deno.test({
  name: "a terminal gets a progress bar",
  ignore: Deno.build.os !== "linux" || !findProgram("script"),
  async fn() {
    using site = home();
    Deno.writeTextFileSync(`${site.path}/users`, manyUsers(3));
    const { stdout } = await run("script", ["-qc", `${COMMAND} user import users`, "log"], isolated(site.variables));
    assert.match(stdout, /\[#+-*\] \d+%.*\r.*Imported 3 users/);
  },
});
