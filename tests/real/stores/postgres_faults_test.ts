import assert from "node:assert/strict";
import { readSettings } from "../../../src/adapters/settings/settings.ts";
import { FakeClock } from "../../../src/sdk/testing.ts";
import { openStorage } from "../../../src/storage.ts";
import { ok, refused } from "../../support/api.ts";
import { instance, intercepted } from "../../support/instance.ts";
import { startPostgres } from "../../support/postgres.ts";
import { eventually, sleep } from "../../support/process.ts";
import { testWith } from "../../support/programs.ts";
import { startRedis } from "../../support/redis.ts";
import { SECRET, startService } from "../../support/service.ts";
import { impatient, RETRY_KEY, ridesOut, witness } from "./faults.ts";

for (const withRedis of [false, true]) {
  testWith(
    ["postgres", "redis-server"],
    `Postgres faults log no one out, ${withRedis ? "with" : "without"} Redis`,
    async (t) => {
      await using postgres = await startPostgres();
      await using redis = await startRedis();
      const variables = { DATABASE_URL: postgres.url, REDIS_URL: withRedis ? redis.url : "", BATON_SECRET: SECRET };
      await using service = await startService(variables);
      const baton = await witness(service);
      const checks = withRedis ? 200 : 503;

      await t.step("killed", async () => {
        await postgres.kill();
        await baton.isDown({ checks });
        await postgres.start();
        await baton.recovers();
      });

      await t.step("frozen", async () => {
        postgres.freeze();
        await baton.isDown({ checks }).finally(postgres.thaw);
        await baton.recovers();
      });

      await t.step("read-only", async () => {
        const setReadOnly = async (value: string) => {
          await postgres.query(`alter system set default_transaction_read_only = ${value}`);
          await postgres.query("select pg_reload_conf()");
        };
        const tokens = await service.api.session();
        await setReadOnly("on");
        if (!withRedis) await baton.isDown({ checks: 200 });
        await eventually("it is not ready", async () => (await service.api.get("/readyz")).status === 503);
        refused(await service.api.logout(tokens), 503, "unavailable");
        await setReadOnly("off");
        await baton.recovers();
      });

      await t.step("killed under load", () => ridesOut(service, () => postgres.kill().then(postgres.start)));

      await t.step("down at start-up, with an empty database", async () => {
        const DATABASE_URL = await postgres.newDatabase();
        await postgres.kill();
        await using late = await startService({ ...variables, DATABASE_URL, BATON_REDIS_PREFIX: "late:" });
        const api = impatient(late);
        for (
          const reply of [await api.get("/readyz"), await api.signup("bob"), await api.get("/.well-known/jwks.json")]
        ) {
          refused(reply, 503, "unavailable");
        }
        await postgres.start();
        await eventually("it is ready", async () => (await api.get("/readyz")).status === 200);
        ok(await api.me(await api.session("bob")));
      });
    },
  );
}

testWith(["postgres"], "a service killed in the middle of a rotation logs no one out", async () => {
  await using postgres = await startPostgres();
  const variables = { DATABASE_URL: postgres.url, BATON_SECRET: SECRET, BATON_REFRESH_GRACE: "0" };
  await using doomed = await startService(variables);
  const tokens = await doomed.api.session();
  // Holds the write until the service is dead, so that it commits and nobody hears of it.
  await postgres.query(
    `create function stall() returns trigger language plpgsql as $$ begin perform pg_sleep(1); return new; end $$;
    create trigger stall before update of generation on baton_sessions for each row execute function stall()`,
  );
  const lost = assert.rejects(doomed.api.refresh(tokens, RETRY_KEY));
  await eventually(
    "the write has begun",
    async () => (await postgres.query("select 1 from pg_stat_activity where wait_event = 'PgSleep'")).length,
  );
  await doomed.kill();
  await lost;
  await postgres.query("drop trigger stall on baton_sessions");
  assert.deepEqual(await postgres.query("select generation::int from baton_sessions"), [{ generation: 1 }]);

  await using next = await startService(variables);
  ok(await next.api.refresh(ok(await next.api.refresh(tokens, RETRY_KEY))));
});

for (const frozen of ["Postgres", "Redis"]) {
  testWith(
    ["postgres", "redis-server"],
    `a rotation that a frozen ${frozen} was sent is not applied when it thaws`,
    async () => {
      await using postgres = await startPostgres();
      await using redis = await startRedis();
      const server = frozen === "Redis" ? redis : postgres;
      const options = { databaseUrl: postgres.url, redisUrl: frozen === "Redis" ? redis.url : "", secret: SECRET };
      const clock = new FakeClock();
      const { stores, close } = await openStorage(readSettings({}, options), clock);
      await using _storage = { [Symbol.asyncDispose]: close };
      let armed = false;
      const freezing = intercepted(stores, (call) => armed && call === "sessions.replace" && server.freeze());
      const { api } = await instance({ refreshGrace: 0 }, { clock, stores: freezing });
      // Enough rounds for every connection to have prepared the statement, so that it is sent whole.
      let tokens = await api.session();
      for (let i = 0; i < 30; i++) tokens = ok(await api.refresh(tokens));

      armed = true;
      refused(await api.refresh(tokens), 503, "unavailable");
      armed = false;
      await sleep(100);
      server.thaw();
      await sleep(500);
      ok(await api.refresh(tokens));
    },
  );
}
