import { FakeClock } from "../../src/adapters/memory/fake_clock.ts";
import { createMemoryStores } from "../../src/adapters/memory/stores.ts";
import type { SettingOptions } from "../../src/adapters/settings/options.ts";
import { readSettings } from "../../src/adapters/settings/settings.ts";
import type { Stores } from "../../src/application/ports/ports.ts";
import { openStorage } from "../../src/compose.ts";
import { startPgBouncer, startPostgres } from "../support/postgres.ts";
import { tempDirectory } from "../support/process.ts";
import { testWith } from "../support/programs.ts";
import { startCluster, startRedis, startSentinelSet } from "../support/redis.ts";
import { SECRET } from "../support/service.ts";
import { auditLog } from "./audit_log.ts";
import { housekeeping } from "./housekeeping.ts";
import { keyStore } from "./key_store.ts";
import { revocationLog } from "./revocation_log.ts";
import { sessionStore } from "./session_store.ts";
import { throttleStore } from "./throttle_store.ts";
import { userStore } from "./user_store.ts";

const CONTRACTS = { userStore, sessionStore, revocationLog, throttleStore, auditLog, keyStore, housekeeping };

async function runContracts(t: Deno.TestContext, stores: Stores, clock: FakeClock) {
  for (const [port, cases] of Object.entries(CONTRACTS)) {
    for (const [name, check] of Object.entries(cases)) await t.step(`${port}: ${name}`, () => check(stores, clock));
  }
}

async function runOn(t: Deno.TestContext, options: SettingOptions) {
  using directory = tempDirectory();
  const clock = new FakeClock();
  const storage = await openStorage(readSettings({}, { secret: SECRET, dataDir: directory.path, ...options }), clock);
  try {
    await runContracts(t, storage.stores, clock);
  } finally {
    await storage.close();
  }
}

Deno.test("the store contracts hold in memory", (t) => {
  const clock = new FakeClock();
  return runContracts(t, createMemoryStores(clock), clock);
});

Deno.test("the store contracts hold on SQLite", (t) => runOn(t, {}));

testWith(["postgres"], "the store contracts hold on Postgres", async (t) => {
  await using postgres = await startPostgres();
  await runOn(t, { databaseUrl: postgres.url });
});

testWith(["postgres", "pgbouncer"], "the store contracts hold behind PgBouncer in transaction mode", async (t) => {
  await using postgres = await startPostgres();
  await using bouncer = await startPgBouncer(postgres);
  await runOn(t, { databaseUrl: `${bouncer.through(postgres.url)}?prepare=false` });
});

testWith(["postgres", "redis-server"], "the store contracts hold on Postgres with Redis", async (t) => {
  await using postgres = await startPostgres();
  await using redis = await startRedis({ password: "p@ss/word" });
  await runOn(t, { databaseUrl: postgres.url, redisUrl: `${redis.url}/3` });
});

testWith(["redis-server"], "the store contracts hold on SQLite with Redis under Sentinel", async (t) => {
  await using set = await startSentinelSet();
  await runOn(t, { redisUrl: set.url });
});

testWith(["redis-server"], "the store contracts hold on SQLite with a Redis Cluster", async (t) => {
  await using cluster = await startCluster();
  await runOn(t, { redisUrl: cluster.url });
});
