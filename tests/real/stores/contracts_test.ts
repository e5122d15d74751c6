import { runOn } from "../../contracts/run.ts";
import { runImportContract } from "../../features/transfer/import_contract.ts";
import { startPgBouncer, startPostgres } from "../../support/postgres.ts";
import { testWith } from "../../support/programs.ts";
import { startCluster, startRedis, startSentinelSet } from "../../support/redis.ts";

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

testWith(["postgres"], "the import contract holds on Postgres", async (t) => {
  await using postgres = await startPostgres();
  await runImportContract(t, postgres.newDatabase);
});

testWith(["postgres", "pgbouncer"], "the import contract holds behind PgBouncer in transaction mode", async (t) => {
  await using postgres = await startPostgres();
  await using bouncer = await startPgBouncer(postgres);
  await runImportContract(t, async () => `${bouncer.through(await postgres.newDatabase())}?prepare=false`);
});
