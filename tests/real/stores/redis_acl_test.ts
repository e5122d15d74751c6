import assert from "node:assert/strict";
import { redisWarnings } from "../../../src/adapters/redis/warnings.ts";
import { runOn } from "../../contracts/run.ts";
import { ok, refused } from "../../support/api.ts";
import { tempDirectory } from "../../support/process.ts";
import { testWith } from "../../support/programs.ts";
import {
  APP_USER,
  asApp,
  startCluster,
  startRedis,
  startSentinelSet,
  storesOn,
  USUAL_ACL,
} from "../../support/redis.ts";
import { spawnService, startService } from "../../support/service.ts";

const config = [APP_USER];
const MODES = {
  "on one server": () => startRedis({ config }),
  "under Sentinel": () => startSentinelSet({ config }),
  "in a Cluster": () => startCluster({ config }),
};

for (const [mode, start] of Object.entries(MODES)) {
  testWith(["redis-server"], `the usual ACL is enough ${mode}`, async (t) => {
    await using servers = await start();
    await runOn(t, { redisUrl: asApp(servers.url) });
    using stores = storesOn(asApp(servers.url));
    await stores.housekeeping.probe();
    assert.deepEqual(await redisWarnings(stores.redis, "baton:"), []);
  });
}

testWith(["redis-server"], "what Redis denies or refuses is told", async (t) => {
  using data = tempDirectory();
  await using redis = await startRedis({ config });
  const variables = { BATON_DATA_DIR: data.path, REDIS_URL: asApp(redis.url) };
  const allow = (rules = "") =>
    redis.command("ACL", "SETUSER", "app", "resetkeys", ...`${USUAL_ACL} ${rules}`.trim().split(" "));
  using stores = storesOn(variables.REDIS_URL);

  await t.step("the probe names each command that the stores use", async () => {
    const folder = new URL("../../../src/adapters/redis/", import.meta.url);
    const source = ["session_store", "throttle_store", "revocation_log"]
      .map((name) => Deno.readTextFileSync(new URL(`${name}.ts`, folder))).join();
    const used = new Set(source.matchAll(/(?:redis\.call\('|\(\[")([A-Z]+)/g).map(([, name]) => name));
    assert.ok(used.has("GETDEL") && used.has("HINCRBY"));
    for (const name of [...used, "EVAL", "EVALSHA"]) {
      await allow(`-${name}`);
      await assert.rejects(stores.housekeeping.probe(), { name: "SetupError", message: RegExp(`user ${name}, which`) });
    }
  });

  await t.step("and keys that are out of reach, and a database that may not be chosen", async () => {
    await allow("resetkeys ~baton:s:* ~baton:t:*");
    await assert.rejects(stores.housekeeping.probe(), { name: "SetupError", message: /keys under baton:/ });
    await allow("-select");
    using other = storesOn(`${variables.REDIS_URL}/2`);
    await assert.rejects(other.housekeeping.probe(), { name: "SetupError", message: /user SELECT/ });
  });

  await t.step("start-up stops, and names them all", async () => {
    await allow("-hget -getdel");
    await using service = spawnService(variables);
    assert.equal(await service.exited, 1);
    assert.match(service.output, /REDIS_URL: Redis denies this user GETDEL, HGET/);
    assert.doesNotMatch(service.output, /app-pw/);
  });

  await t.step("without INFO it warns and works, and /readyz follows the server", async () => {
    await allow("-info");
    await using service = await startService(variables);
    const { api } = service;
    await service.waitUntil(() => /does not answer INFO/.test(service.output));
    ok(await api.logout(ok(await api.refresh(await api.session()))), 204);

    await allow("-getdel");
    refused(await api.get("/readyz"), 503, "unavailable");
    await allow();
    for (const setting of ["maxmemory", "min-replicas-to-write"]) {
      ok(await api.get("/readyz"));
      await redis.command("CONFIG", "SET", setting, "1");
      refused(await api.get("/readyz"), 503, "unavailable");
      await redis.command("CONFIG", "SET", setting, "0");
    }
    ok(await api.get("/readyz"));
    assert.deepEqual(await redis.command("KEYS", "*probe*"), []);
  });
});
