import assert from "node:assert/strict";
import { delimiter, dirname } from "node:path";
import { ok, refused } from "../../support/api.ts";
import { startPostgres } from "../../support/postgres.ts";
import { mustRun, tempDirectory } from "../../support/process.ts";
import { findProgram, testWith } from "../../support/programs.ts";
import { baton, isolated, ROOT, SECRET, startService } from "../../support/service.ts";

const SECTION = Deno.readTextFileSync(`${ROOT}docs/deployment.md`).split("## Backup and restore")[1];
const [BACKUP, RESTORE] = [...SECTION.split("### Postgres")[1].matchAll(/```sh\n(.*?)```/gs)].map(([, text]) => text);

/** What a later schema might add, with dependencies in both directions between tables and functions. */
const additions = (name: string) => `
  create function baton_${name}_default() returns int language sql as 'select 7';
  create table baton_${name} (user_id text references baton_users, n int default baton_${name}_default());
  alter table baton_users add column ${name} text;
  create view baton_${name}_view as select id, ${name}, baton_${name}_default() from baton_users;
  create function baton_${name}_rows() returns setof baton_${name} language sql as 'select * from baton_${name}';
  revoke all on function baton_${name}_rows from public;
  insert into baton_${name} (user_id) select id from baton_users`;

const SHAPE =
  `select table_name || '.' || column_name as name from information_schema.columns where table_name ~ '^baton_'
  union all select indexdef from pg_indexes where tablename ~ '^baton_'
  union all select proname || coalesce(proacl::text, '') from pg_proc where proname ~ '^baton_' order by 1`;

testWith(["postgres"], "Postgres in an operator's hands", async (t) => {
  await using postgres = await startPostgres();
  using cwd = tempDirectory();
  const [used, empty] = [await postgres.newDatabase(), await postgres.newDatabase()];
  const on = (url: string) => ({ DATABASE_URL: url, BATON_SECRET: SECRET });
  const PATH = [dirname(Deno.realPathSync(findProgram("postgres")!)), Deno.env.get("PATH")].join(delimiter);
  const shell = (script: string, url: string) =>
    mustRun("sh", ["-c", script], isolated({ ...on(url), PATH }, cwd.path));
  const place = `Postgres (127.0.0.1:${postgres.port}/test_1)`;

  await t.step("a command that reads makes no tables", async () => {
    const { code, stdout, stderr } = await baton(on(used), ["user", "list", "--json"]);
    assert.deepEqual([code, JSON.parse(stdout).users, await postgres.query(SHAPE, used)], [0, [], []]);
    assert.ok(stderr.includes(`no store in ${place}`), stderr);
  });

  await using first = await startService(on(used));
  const tokens = await first.api.session();

  await t.step("the server and the CLI say when they make the tables", async () => {
    assert.ok(first.output.includes(`made a new database: ${place}`), first.output);
    const { stderr } = await baton(on(await postgres.newDatabase()), ["migrate"]);
    assert.equal(stderr, `baton: made a new database: ${place.replace("test_1", "test_3")}\n`);
  });

  await postgres.query(additions("before"), used);
  await postgres.query(
    `create table batons as select 'old' as note; create table orders (id serial);
    create function app_count() returns bigint language sql as 'select count(*) from orders'`,
    used,
  );
  const shape = await postgres.query(SHAPE, used);
  await shell(BACKUP, used);
  await first.api.signup("later");
  await first.kill();
  await postgres.query(`${additions("after")}; update batons set note = 'new'`, used);

  await t.step("a documented restore that fails changes nothing", async () => {
    await postgres.query("create view app_users as select id from baton_users", used);
    const before = await postgres.query(SHAPE, used);
    await assert.rejects(shell(RESTORE, used), /app_users depends on/);
    assert.deepEqual(await postgres.query(SHAPE, used), before);
    await postgres.query("drop view app_users", used);
  });

  for (const [where, url] of [["into an empty database", empty], ["over a used one with a later schema", used]]) {
    await t.step(`the documented backup is restored ${where}`, async () => {
      await shell(RESTORE, url);
      assert.deepEqual(await postgres.query(SHAPE, url), shape);
      assert.deepEqual(await postgres.query("select n from baton_before_rows()", url), [{ n: 7 }]);
      await using service = await startService(on(url));
      ok(await service.api.refresh(tokens));
      refused(await service.api.login("later"), 401, "invalid_credentials");
      ok(await service.api.login("alice"));
      assert.doesNotMatch(service.output, /made a new|not stored/);
    });
  }

  await t.step("an application's own tables are neither copied nor touched", async () => {
    assert.doesNotMatch(await shell("pg_restore -l baton.dump", used), /batons|orders/);
    assert.deepEqual(await postgres.query("select note from batons", used), [{ note: "new" }]);
    assert.deepEqual(await postgres.query("select 1 from pg_proc where proname = 'app_count'", empty), []);
  });
});
