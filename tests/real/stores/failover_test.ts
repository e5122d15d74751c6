import assert from "node:assert/strict";
import { tempDirectory } from "../../support/process.ts";
import { testWith } from "../../support/programs.ts";
import { startCluster, startSentinelSet } from "../../support/redis.ts";
import { startService } from "../../support/service.ts";
import { ridesOut, witness } from "./faults.ts";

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
