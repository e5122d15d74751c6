import assert from "node:assert/strict";
import { readSettings } from "../../src/adapters/settings/settings.ts";
import { openStorage } from "../../src/compose.ts";
import { FakeClock } from "../../src/sdk/testing.ts";
import { atOnce } from "../contracts/fixtures.ts";
import { Api, ok, refused, type Tokens } from "../support/api.ts";
import { instance, intercepted } from "../support/instance.ts";
import { startPostgres } from "../support/postgres.ts";
import { eventually, sleep, tempDirectory } from "../support/process.ts";
import { testWith } from "../support/programs.ts";
import { startCluster, startRedis, startSentinelSet } from "../support/redis.ts";
import { SECRET, type Service, startService } from "../support/service.ts";

const RETRY_KEY = "a retry key of 22 chars";
const PAST_STALENESS_MS = 1100;

/** A client that, like a real one, gives up on a request after 3 s. */
function impatient({ url }: Service) {
  return new Api((path, init) => fetch(url + path, { ...init, signal: AbortSignal.timeout(3000) }));
}

/** A live session and an ended one, to hold against the service through a fault. */
async function witness(service: Service) {
  const api = impatient(service);
  let live = await api.session();
  const ended = await api.session();
  ok(await api.logout(ended), 204);
  return {
    async isDown({ checks = 503 } = {}) {
      await sleep(PAST_STALENESS_MS);
      const [me, revoked, ...others] = await Promise.all([
        api.me(live),
        api.me(ended),
        api.refresh(live),
        api.login("alice"),
        api.get("/readyz"),
      ]);
      assert.deepEqual([me.status, revoked.status], [checks, checks === 200 ? 401 : 503]);
      for (const reply of others) refused(reply, 503, "unavailable");
      ok(await api.get("/healthz"));
    },
    async recovers() {
      await eventually("it is ready", async () => (await api.get("/readyz")).status === 200);
      await sleep(PAST_STALENESS_MS);
      ok(await api.me(live));
      live = ok(await api.refresh(live));
      refused(await api.me(ended), 401, "token_revoked");
      ok(await api.logout(ok(await api.login("alice"))), 204);
      assert.doesNotMatch(service.output, /"status":500/);
    },
  };
}

/** Keeps sessions in use until all have been served again after `fault`. No answer may be other than 200 or 503. */
async function ridesOut(service: Service, fault: () => Promise<unknown>) {
  const api = impatient(service);
  const sessions = await atOnce(12, (i) => api.session(`user${i}`));
  let faultDone = false;
  const giveUpAt = performance.now() + 40_000;
  const users = Promise.all(sessions.map(async (tokens: Tokens) => {
    for (let served = 0; served < 5; await sleep(40)) {
      assert.ok(performance.now() < giveUpAt, "it did not recover");
      const counts = faultDone;
      const [me, refresh] = [await api.me(tokens), await api.refresh(tokens, RETRY_KEY)];
      for (const reply of [me, refresh]) if (reply.status !== 200) refused(reply, 503, "unavailable");
      if (refresh.status === 200) tokens = refresh.body;
      if (counts && refresh.status === 200 && me.status === 200) served++;
    }
  }));
  await Promise.all([users, sleep(300).then(fault).finally(() => faultDone = true)]);
  await eventually("it is ready", async () => (await api.get("/readyz")).status === 200);
}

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

testWith(["postgres", "redis-server"], "Redis faults log no one out, and revive no revoked token", async (t) => {
  await using postgres = await startPostgres();
  await using redis = await startRedis();
  const variables = { DATABASE_URL: postgres.url, REDIS_URL: redis.url, BATON_SECRET: SECRET };
  await using service = await startService(variables);
  const baton = await witness(service);
  const { api } = service;
  const ready = () => eventually("it is ready", async () => (await api.get("/readyz")).status === 200);

  await t.step("killed", async () => {
    await redis.command("SAVE");
    await redis.kill();
    await baton.isDown();
    await redis.start();
    await baton.recovers();
  });

  await t.step("frozen", async () => {
    redis.freeze();
    await baton.isDown().finally(redis.thaw);
    await baton.recovers();
  });

  await t.step("read-only", async () => {
    await using master = await startRedis();
    await master.kill();
    await redis.command("REPLICAOF", "127.0.0.1", String(master.port));
    await baton.isDown();
    await redis.command("REPLICAOF", "NO", "ONE");
    await baton.recovers();
  });

  await t.step("read-only under load", () =>
    ridesOut(service, async () => {
      await redis.command("CONFIG", "SET", "min-replicas-to-write", "1");
      await sleep(PAST_STALENESS_MS);
      await redis.command("CONFIG", "SET", "min-replicas-to-write", "0");
    }));

  await t.step("scripts flushed", async () => {
    await redis.command("SCRIPT", "FLUSH");
    await baton.recovers();
  });

  await t.step("down at start-up", async () => {
    const tokens = await api.session();
    await redis.command("SAVE");
    await redis.kill();
    await using late = await startService(variables);
    for (const reply of [await impatient(late).me(tokens), await impatient(late).get("/readyz")]) {
      refused(reply, 503, "unavailable");
    }
    await redis.start();
    await eventually("the token is let in", async () => (await late.api.me(tokens)).status === 200);
  });

  for (const loss of ["restarted from an older snapshot", "restarted empty", "flushed"]) {
    await t.step(loss, async () => {
      await ready();
      await using idle = await startService(variables);
      const [old, ended] = [await api.session(), await api.session()];
      ok(await idle.api.me(ended));
      await redis.command("SAVE");
      const current = ok(await api.refresh(ok(await api.refresh(old))));
      ok(await api.logout(ended), 204);
      if (loss !== "restarted from an older snapshot") await redis.command("FLUSHALL");
      if (loss === "restarted empty") await redis.command("SAVE");
      if (loss !== "flushed") await redis.kill().then(redis.start);

      await using fresh = await startService(variables);
      await ready();
      await sleep(PAST_STALENESS_MS);
      for (const instance of [service, idle, fresh]) {
        refused(await instance.api.me(ended), 401, "token_revoked");
        ok(await instance.api.me(current));
      }
      refused(await fresh.api.refresh(ended), 401, "invalid_refresh_token");
      assert.equal((await api.refresh(current)).status, loss === "restarted from an older snapshot" ? 200 : 401);
      ok(await api.me(await api.session()));
    });
  }
});

for (const fault of ["kill", "freeze"] as const) {
  testWith(["redis-server"], `a Sentinel failover after a ${fault} of the master logs no one out`, async () => {
    using data = tempDirectory();
    await using set = await startSentinelSet();
    await using service = await startService({ BATON_DATA_DIR: data.path, REDIS_URL: set.url });
    const baton = await witness(service);
    await ridesOut(service, async () => {
      await Promise.all([set.master[fault](), set.sentinels[0][fault]()]);
    });
    assert.match(await set.replica.command("INFO", "replication"), /role:master/);
    await baton.recovers();
  });

  testWith(["redis-server"], `a Cluster failover after a ${fault} of a master logs no one out`, async () => {
    using data = tempDirectory();
    await using cluster = await startCluster({ replicas: true });
    await using service = await startService({ BATON_DATA_DIR: data.path, REDIS_URL: cluster.url });
    const baton = await witness(service);
    await ridesOut(service, async () => await cluster.masters[0][fault]());
    await baton.recovers();
  });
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
