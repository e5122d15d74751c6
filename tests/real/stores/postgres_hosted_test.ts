import assert from "node:assert/strict";
import { createClient } from "baton-auth/client";
import connect from "postgres";
import sql from "sql-template-tag";
import { FakeClock } from "../../../src/adapters/memory/fake_clock.ts";
import { PostgresDatabase } from "../../../src/adapters/postgres/database.ts";
import { readSettings } from "../../../src/adapters/settings/settings.ts";
import { migrateOnFirstUse } from "../../../src/adapters/sql/migrate.ts";
import { openStorage, sqlStores } from "../../../src/storage.ts";
import { atOnce, aUser } from "../../contracts/fixtures.ts";
import { ok, PASSWORD, refused } from "../../support/api.ts";
import { type Instance, instanceOn, MINUTE } from "../../support/instance.ts";
import { startPgBouncer, startPostgres } from "../../support/postgres.ts";
import { eventually, sleep } from "../../support/process.ts";
import { testWith } from "../../support/programs.ts";
import { startRelay } from "../../support/relay.ts";
import { SECRET } from "../../support/service.ts";

testWith(["postgres", "pgbouncer"], "Postgres as hosts set it up", async (t) => {
  await using postgres = await startPostgres();
  await using bouncer = await startPgBouncer(postgres);
  const busily = async ({ api }: Instance) => {
    const sessions = await atOnce(20, (i) => api.session(`user${i}`));
    await Promise.all(sessions.map(async (tokens) => ok(await api.logout(ok(await api.refresh(tokens))), 204)));
  };

  await t.step("an instance that stalls after the first statement of a write holds no lock", async () => {
    const databaseUrl = await postgres.newDatabase();
    await using healthy = await instanceOn({ databaseUrl });
    for (const [write, text] of [["revocation", "'revocations'"], ["guarded", "'guarded_user_writes'"]]) {
      using relay = await startRelay(postgres.port);
      await using stalled = await instanceOn({ databaseUrl: `${relay.through(databaseUrl)}?max=1` });
      const run = async ({ stores }: Instance) => {
        if (write === "revocation") return await stores.revocationLog.append([{ id: "x", until: 1 }]);
        const [user, witness] = [aUser(), aUser()];
        for (const one of [user, witness]) await healthy.stores.users.create(one);
        assert.ok(await stores.users.replace({ ...user, revision: user.revision + 1 }, { witness }));
      };
      // The packet after the one that prepares the statement is the one that runs it.
      let packets = 0;
      relay.holdsAfter = (packet) => (packets += Number(packets > 0 || packet.includes(text))) === 2;
      await run(stalled);
      assert.ok(packets > 0);
      await run(healthy);
    }
    assert.deepEqual(
      await healthy.storage.database.read(sql`show idle_in_transaction_session_timeout`).then(([row]) => ({ ...row! })),
      {
        idle_in_transaction_session_timeout: "5s",
      },
    );
  });

  await t.step(
    "a pooler is noticed without a hint, and a direct connection still prepares its statements",
    async () => {
      await using pooled = await instanceOn({
        databaseUrl: bouncer.through(await postgres.newDatabase()),
        rateLimit: "off",
      });
      await busily(pooled);
      await using direct = await instanceOn({ databaseUrl: `${await postgres.newDatabase()}?max=1` });
      assert.ok((await direct.storage.database.read(sql`select 1 from pg_prepared_statements`)).length > 3);
    },
  );

  await t.step("serializable by default, logouts at once all succeed, with or without a pooler", async () => {
    for (const route of [(url: string) => url, bouncer.through]) {
      const url = await postgres.newDatabase();
      await postgres.query(`alter database ${url.split("/").at(-1)} set default_transaction_isolation = serializable`);
      await using baton = await instanceOn({ databaseUrl: route(url), rateLimit: "off" });
      await busily(baton);
    }
  });

  await t.step("Prisma's and libpq's parameters work, and the tables go into the schema that is named", async () => {
    const parameters = "schema=My+auth&socket_timeout=5&statement_cache_size=100&sslaccept=accept_invalid_certs&" +
      "gssencmode=disable&keepalives=1&keepalives_idle=30&target_session_attrs=any&client_encoding=auto&sslsni=1&" +
      "ssl_min_protocol_version=TLSv1.2&load_balance_hosts=disable&hostaddr=127.0.0.1";
    for (const route of [(url: string) => url, bouncer.through]) {
      const url = await postgres.newDatabase();
      await using baton = await instanceOn({
        databaseUrl: `${route(url).replace("127.0.0.1", "name.invalid")}?${parameters}`,
      });
      ok(await baton.api.logout(await baton.api.session()), 204);
      assert.deepEqual(
        await postgres.query("select distinct schemaname from pg_tables where tablename ~ '^baton'", url),
        [
          { schemaname: "My auth" },
        ],
      );
    }
    for (const name of ["gssencmode=require", "sslcrl=revoked.pem"]) {
      await assert.rejects(instanceOn({ databaseUrl: `${postgres.url}?${name}` }), new RegExp(name.split("=")[0]));
    }
  });

  await t.step("what default privileges opened is closed, in old tables too, and deliberate grants stand", async () => {
    const databaseUrl = await postgres.newDatabase();
    const query = (text: string) => postgres.query(text, databaseUrl);
    const readers = async () =>
      (await query(
        `select distinct rolname from pg_roles, pg_class c where relname ~ '^baton_' and relkind in ('r', 'v', 'S')
        and rolname in ('anon', 'backup', 'nightly') and has_table_privilege(rolname, c.oid, 'select') order by 1`,
      ))
        .map(({ rolname }) => rolname);
    const restart = async () => {
      await using baton = await instanceOn({ databaseUrl });
      return (await baton.storage.warnings()).join();
    };
    await query(`create role anon; create role backup; create role nightly login;
      alter default privileges in schema public grant all on tables to anon;
      alter default privileges grant all on sequences to anon;
      alter default privileges grant select on tables to nightly`);
    assert.match(await restart(), /opened Baton's tables to anon\./);
    assert.deepEqual(await readers(), ["nightly"]);
    // As an earlier release left them.
    await query(
      "grant select on all tables in schema public to anon, backup; delete from baton_counters where name ~ '^closed'",
    );
    await restart();
    assert.deepEqual(await readers(), ["backup", "nightly"]);
    await query("grant select on baton_audit to anon");
    assert.deepEqual([await restart(), await readers()], ["", ["anon", "backup", "nightly"]]);
  });

  await t.step("a LATIN1 database is refused while it has no users, and warned about once it has", async () => {
    const databaseUrl = await postgres.newDatabase("encoding 'LATIN1' template template0");
    await assert.rejects(instanceOn({ databaseUrl }), {
      name: "SetupError",
      message: /test_\d+ has the encoding LATIN1/,
    });
    assert.deepEqual(await postgres.query("select 1 from pg_tables where tablename ~ '^baton'", databaseUrl), []);
    const unchecked = migrateOnFirstUse(new PostgresDatabase(databaseUrl));
    await sqlStores(unchecked, new FakeClock()).users.create(aUser()).finally(unchecked.close);
    await using baton = await instanceOn({ databaseUrl });
    assert.match((await baton.storage.warnings()).join(), /LATIN1/);
    ok(await baton.api.signup("josé"), 201);
    assert.match(refused(await baton.api.signup("김철수"), 400, "invalid_request").detail, /not UTF8/);
  });

  await t.step("waiters on a locked session hold no connection", async () => {
    const databaseUrl = await postgres.newDatabase();
    await using baton = await instanceOn({ databaseUrl: `${databaseUrl}?max=2` });
    const [locked, other] = [await baton.api.session(), await baton.api.session()];
    const holder = connect(databaseUrl, { max: 1 });
    await using _holder = { [Symbol.asyncDispose]: () => holder.end({ timeout: 0 }) };
    await holder`begin`;
    await holder`select 1 from baton_sessions where id = ${locked.refreshToken.split(".")[1]} for update`;
    const waiters = atOnce(12, () => baton.api.refresh(locked));
    await sleep(100);
    ok(await baton.api.refresh(other));
    assert.deepEqual(await postgres.query("select 1 from pg_locks where not granted"), []);
    await holder`commit`;
    for (const reply of await waiters) ok(reply);
  });

  await t.step("statements that were prepared on an empty table do not scan it once it has grown", async () => {
    const databaseUrl = await postgres.newDatabase();
    await using baton = await instanceOn({ databaseUrl: `${databaseUrl}?max=1` });
    let sessions = await atOnce(2, (i) => baton.api.session(`user${i}`));
    await postgres.query("alter table baton_sessions set (autovacuum_enabled = off); analyze", databaseUrl);
    const rotate = async () => {
      sessions[0] = ok(await baton.api.refresh(sessions[0]));
      sessions = await Promise.all(sessions.map(async (tokens) => ok(await baton.api.refresh(tokens))));
    };
    const rowsRead = async () => {
      await baton.storage.database.read(sql`select pg_stat_force_next_flush()`);
      const [{ rows }] = await baton.storage.database.read<{ rows: number }>(
        sql`select seq_tup_read + idx_tup_fetch as rows from pg_stat_user_tables where relname = 'baton_sessions'`,
      );
      return rows;
    };
    for (let round = 0; round < 12; round++) await rotate();
    await postgres.query(
      "insert into baton_sessions select n, n, 0, '', 0, '[]', null, 0, 0, 0, 9e15, 0, null, null, 9e15 from generate_series(1, 5000) n",
      databaseUrl,
    );
    const before = await rowsRead();
    await rotate();
    assert.ok(await rowsRead() - before < 100);
  });
});

testWith(["postgres"], "Postgres with a standby", async (t) => {
  await using primary = await startPostgres();
  await using baton = await instanceOn({ databaseUrl: primary.url });
  await using standby = await startPostgres({ standbyOf: primary.url });

  await t.step("of several hosts the primary is chosen", async () => {
    await using both = await instanceOn({ databaseUrl: primary.url.replace("@", `@127.0.0.1:${standby.port},`) });
    await both.api.session();
  });

  await t.step(
    "connections that reached the standby are dropped once the name leads to the primary again",
    async () => {
      using relay = await startRelay(standby.port);
      const { stores, close } = await openStorage(
        readSettings({}, { databaseUrl: relay.through(standby.url), secret: SECRET }),
        baton.clock,
      );
      await using _storage = { [Symbol.asyncDispose]: close };
      await atOnce(10, (i) => stores.users.findByKey(`${i}`));
      await assert.rejects(stores.housekeeping.probe(), { code: "unavailable" });
      await atOnce(10, (i) => stores.users.findByKey(`${i}`));
      relay.target = primary.port;
      await eventually("writes succeed", () => atOnce(20, () => stores.users.create(aUser())));
    },
  );

  await t.step("while a synchronous standby is down it is not ready, and no one is logged out afterwards", async () => {
    const { api, clock } = baton;
    const jar = await api.cookieSession();
    const client = createClient({
      url: "http://localhost",
      clock,
      fetch: async (request) => await baton.baton.routes.request(request),
    });
    await client.login("alice", PASSWORD);
    const demand = async (names: string) => {
      await primary.query(`alter system set synchronous_standby_names = '${names}'`);
      await primary.query("select pg_reload_conf()");
      await sleep(1000);
    };
    await demand("absent");
    clock.advance(15 * MINUTE);
    const during = await Promise.all([
      api.get("/readyz"),
      api.get("/me", { headers: jar }),
      client.fetch("http://localhost/me"),
    ]);
    assert.deepEqual(during.map(({ status }) => status), [503, 503, 503]);
    await demand("");
    assert.equal((await primary.query("select 1 from baton_sessions where generation = 1")).length, 2);
    clock.advance(MINUTE);
    ok(await api.get("/readyz"));
    ok(await api.get("/me", { headers: jar }));
    assert.equal((await client.fetch("http://localhost/me")).status, 200);
  });
});
