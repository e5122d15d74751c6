import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { DatabaseSync } from "node:sqlite";
import { ok } from "../../support/api.ts";
import { freePort, mustRun, tempDirectory } from "../../support/process.ts";
import { baton, isolated, ROOT, SECRET, startService } from "../../support/service.ts";
import { HASH, manyUsers } from "../../features/transfer/support.ts";

Deno.test("only a command that adds something makes a store, and each says where", async () => {
  using data = tempDirectory();
  const cli = (line: string, input?: string) => baton({ BATON_DATA_DIR: data.path }, line.split(" "), input);
  const results = await Promise.all([
    cli("user list --json"),
    cli("user import - --dry-run", manyUsers(2)),
    cli("user disable alice"),
    cli("backup copy.db"),
  ]);
  assert.deepEqual(results.map(({ code }) => code), [0, 0, 1, 1]);
  assert.deepEqual(JSON.parse(results[0].stdout).users, []);
  assert.match(results[1].stdout, /^Would import 2 users/);
  for (const { stderr } of results) {
    assert.ok(/no store/.test(stderr) && stderr.includes(`${data.path}/baton.db`), stderr);
  }
  assert.deepEqual(readdirSync(data.path), []);
  assert.equal((await cli("migrate")).stderr, `baton: made a new database: SQLite (${data.path}/baton.db)\n`);
  assert.equal((await cli("migrate")).stderr, "");
});

Deno.test("with --json, a failure is one document, beside its plain line", async () => {
  using data = tempDirectory();
  const cases = [["user lsit", "usage"], ["user", "usage"], ["user show bob", "not_found"], ["user export", "setup"]];
  await Promise.all(cases.map(async ([line, expected]) => {
    const variables = { BATON_DATA_DIR: data.path, BATON_ACCESS_TTL: expected === "setup" ? "soon" : "" };
    const { code, stdout, stderr } = await baton(variables, [...line.split(" "), "--json"]);
    const { error } = JSON.parse(stdout);
    assert.deepEqual([code, error.code], [1, expected]);
    assert.ok(stderr.endsWith(`baton: ${error.message}\n`), stderr);
  }));
});

Deno.test("a name that looks like a flag is refused with the form that works", async () => {
  using data = tempDirectory();
  const cli = (line: string, input?: string) => baton({ BATON_DATA_DIR: data.path }, line.split(" "), input);
  const names = ["-Victor", "-V", "-hugo", "--json"];
  await cli("user import -", JSON.stringify(names.map((username) => ({ username, password: HASH }))));
  await Promise.all(names.map(async (name) => {
    const { code, stderr } = await cli(`user disable ${name}`);
    assert.equal(code, 1);
    assert.match(stderr, /baton user disable -- NAME\n$/);
    assert.match((await cli(`user disable -- ${name}`)).stdout, new RegExp(`^${name} +user +disabled`, "m"));
  }));
  assert.match((await cli("user list --search -V")).stdout, /-Victor/);
  for (const { stdout } of await Promise.all(["-V", "--version", "user list -V"].map((line) => cli(line)))) {
    assert.match(stdout, /^\d+\.\d+\.\d+\n$/);
  }
});

Deno.test("the server, the CLI and an embedded Baton warn of a misspelt name, and read NAME_FILE", async () => {
  using data = tempDirectory();
  Deno.writeTextFileSync(`${data.path}/mounted`, `${SECRET}\n`);
  const variables = { BATON_DATA_DIR: data.path, BATON_SECRET_FILE: "mounted", BATON_ACESS_TTL: "hunter2" };
  await using service = await startService(variables);
  const script = `await (await (await import("${ROOT}src/sdk/baton.ts")).createBaton()).close()`;
  const [command, embedded] = await Promise.all([
    baton(variables, ["key", "list"]),
    mustRun(Deno.execPath(), ["eval", "--config", `${ROOT}deno.json`, script], isolated(variables)),
  ]);
  for (const output of [service.output, command.stderr, embedded]) {
    assert.match(output, /BATON_ACESS_TTL is not a setting.*BATON_ACCESS_TTL/);
    assert.doesNotMatch(output, /hunter2/);
  }
  assert.ok(!readdirSync(data.path).includes("secret"));
});

Deno.test("health follows the server's readiness, past any proxy", async () => {
  using data = tempDirectory();
  const variables = { BATON_DATA_DIR: data.path, PORT: String(freePort()) };
  const nowhere = `127.0.0.1:${freePort()}`;
  async function health() {
    const proxy = { HTTP_PROXY: `http://${nowhere}`, http_proxy: `http://${nowhere}`, NO_PROXY: "", no_proxy: "" };
    const { code, stdout, stderr } = await baton({ ...variables, ...proxy, BATON_HOST: "0.0.0.0" }, ["health"]);
    return `${code} ${stdout}${stderr}`;
  }
  assert.match(await health(), /^1 baton: No answer from http:\/\/127.0.0.1:\d+\/readyz/);
  assert.deepEqual(readdirSync(data.path), []);
  {
    await using _ready = await startService(variables);
    assert.match(await health(), /^0 Ready/);
  }
  await using _unready = Deno.serve(
    { hostname: "127.0.0.1", port: Number(variables.PORT), onListen() {} },
    () => new Response(null, { status: 503 }),
  );
  assert.match(await health(), /^1 baton: Not ready.*503/);
});

Deno.test("a backup taken while the server writes is private and whole, and replaces nothing unasked", async () => {
  using data = tempDirectory();
  using restored = tempDirectory();
  const variables = { BATON_DATA_DIR: data.path };
  const target = `${restored.path}/baton.db`;
  await using service = await startService(variables);
  const quiet = await service.api.session();
  let busy = await service.api.session();
  let isDone = false;
  const backup = baton(variables, ["backup", target]).finally(() => isDone = true);
  while (!isDone) busy = ok(await service.api.refresh(busy));
  const { code, stderr } = await backup;
  assert.equal(code, 0, stderr);
  assert.ok(stderr.includes(`${data.path}/secret`), stderr);
  assert.deepEqual([readdirSync(restored.path), Deno.statSync(target).mode! & 0o777], [["baton.db"], 0o600]);

  const before = Deno.readFileSync(target);
  const refusals = await Promise.all([
    baton(variables, ["backup", target]),
    baton(variables, ["backup", "secret", "--force"]),
    baton({ ...variables, DATABASE_URL: "postgres://127.0.0.1/baton", BATON_SECRET: SECRET }, ["backup", "x"]),
  ]);
  for (const [index, expected] of [/exists.*--force/, /part of the store/, /SQLite only.*pg_dump/].entries()) {
    assert.equal(refusals[index].code, 1);
    assert.match(refusals[index].stderr, expected);
  }
  assert.deepEqual(Deno.readFileSync(target), before);
  await service.api.signup("later");
  assert.equal((await baton(variables, ["backup", target, "--force"])).code, 0);

  Deno.copyFileSync(`${data.path}/secret`, `${restored.path}/secret`);
  await using second = await startService({ BATON_DATA_DIR: restored.path });
  ok(await second.api.refresh(quiet));
  ok(await second.api.login("later"));
});

Deno.test("a backup of a damaged store fails, and leaves no file", async () => {
  using data = tempDirectory();
  const path = `${data.path}/baton.db`;
  {
    using database = new DatabaseSync(path);
    database.exec("create table baton_users (id); insert into baton_users values (1)");
  }
  Deno.writeFileSync(path, Deno.readFileSync(path).fill(0xff, 4096));
  assert.equal((await baton({ BATON_DATA_DIR: data.path }, ["backup", "copy.db"])).code, 1);
  assert.deepEqual(readdirSync(data.path), ["baton.db"]);
});
