import assert from "node:assert/strict";
import { ok } from "../../support/api.ts";
import { startPostgres } from "../../support/postgres.ts";
import { mustRun } from "../../support/process.ts";
import { findProgram, testWith } from "../../support/programs.ts";
import { ROOT } from "../../support/service.ts";
import { problemsOf, site } from "../../features/transfer/support.ts";

const [SUPABASE, BETTER_AUTH, SPRING] = [
  ...Deno.readTextFileSync(`${ROOT}/docs/import.md`).matchAll(/```sql\n(.*?)```/gs),
]
  .map(([, query]) => query);

const TABLES = `
  create extension pgcrypto;
  create table users (username varchar(50) primary key, password varchar(500) not null, enabled boolean not null);
  create table authorities (username varchar(50) not null references users, authority varchar(50) not null);
  insert into users select name, '{bcrypt}' || crypt('pässword', gen_salt('bf', 4)), name <> 'off'
    from unnest(array['alice', '김철수', 'off', 'roleless']) as name;
  insert into authorities values ('alice', 'ROLE_USER'), ('alice', 'ROLE_ADMIN'), ('김철수', 'ROLE_USER'), ('off', 'ROLE_USER');

  create schema auth;
  create table auth.users (id uuid, email text, encrypted_password text, banned_until timestamptz, deleted_at timestamptz,
    created_at timestamptz, role text default 'authenticated', raw_app_meta_data jsonb default '{}');
  insert into auth.users select md5(name)::uuid, name || '@example.com',
    case when name = 'oauth' then '' else crypt('pässword', gen_salt('bf', 4)) end,
    case when name = 'banned' then 'infinity'::timestamptz end, case when name = 'gone' then now() end, '2024-03-25 14:30:00.123456Z'
    from unnest(array['alice', 'banned', 'gone', 'oauth']) as name;
  create table auth.mfa_factors as
    select md5('oauth')::uuid as user_id, 'totp' as factor_type, 'verified' as status, repeat('A', 32) as secret;
  create table "user" as select name as id, name || '@example.com' as email, true as "emailVerified", name = 'banned' as banned,
    null::timestamptz as "banExpires" from unnest(array['alice', 'banned', 'oauth']) as name;
  create table account as select id as "userId", case when id = 'oauth' then 'github' else 'credential' end as "providerId",
    crypt('pässword', gen_salt('bf', 4)) as password from "user"`;

testWith(["postgres"], "files that Postgres writes are imported", async (t) => {
  await using postgres = await startPostgres({ settings: ["timezone=Asia/Seoul"] });
  await postgres.query(TABLES);

  async function imported(query: string, username: string) {
    await using baton = await site({ databaseUrl: await postgres.newDatabase() });
    const env = { PGCLIENTENCODING: "UTF8" };
    const file = await mustRun(findProgram("psql")!, ["-qX", postgres.url], { input: query, env });
    assert.equal(problemsOf(await baton.import(file)), "");
    ok(await baton.api.login(username, "pässword"));
    return await baton.views();
  }

  await t.step("by the documented query for Spring Security", async () => {
    assert.deepEqual((await imported(SPRING, "김철수")).map((user) => [user.username, user.roles, user.enabled]), [
      ["alice", ["admin", "user"], true],
      ["off", ["user"], false],
      ["roleless", ["user"], false],
      ["김철수", ["user"], true],
    ]);
  });

  await t.step("by the documented query for Supabase", async () => {
    const users = await imported(SUPABASE, "alice@example.com");
    assert.deepEqual(users.map((user) => [user.username, user.enabled, user.createdAt]), [
      ["alice@example.com", true, "2024-03-25T14:30:00.123Z"],
      ["banned@example.com", false, "2024-03-25T14:30:00.123Z"],
      ["gone@example.com", false, "2024-03-25T14:30:00.123Z"],
      ["oauth@example.com", true, "2024-03-25T14:30:00.123Z"],
    ]);
    assert.equal(users[0].id, "6384e2b2-184b-cbf5-8ecc-f10ca7a6563c");
  });

  await t.step("by the documented query for Better Auth", async () => {
    const users = await imported(BETTER_AUTH, "alice@example.com");
    assert.deepEqual(users.map((user) => [user.id, user.enabled, user.passwordHash !== ""]), [
      ["alice", true, true],
      ["banned", false, true],
      ["oauth", true, false],
    ]);
  });
  await t.step("in COPY's text format, with arrays and NULLs", async () => {
    const query = `copy (select username, password, enabled, array_agg(authority order by authority) as roles,
      null as created_at from users left join authorities using (username) group by 1) to stdout with (header)`;
    assert.deepEqual((await imported(query, "alice")).map((user) => [user.roles, user.enabled]), [
      [["admin", "user"], true],
      [["user"], false],
      [[], true],
      [["user"], true],
    ]);
  });
});
