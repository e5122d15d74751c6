import assert from "node:assert/strict";
import { ok, refused } from "../../support/api.ts";
import { startPostgres } from "../../support/postgres.ts";
import { eventually, sleep } from "../../support/process.ts";
import { testWith } from "../../support/programs.ts";
import { startRedis } from "../../support/redis.ts";
import { SECRET, startService } from "../../support/service.ts";
import { impatient, PAST_STALENESS_MS, ridesOut, witness } from "./faults.ts";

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
