import assert from "node:assert/strict";
import { eventually, tempDirectory } from "../../support/process.ts";
import { testWith } from "../../support/programs.ts";
import { connect, startCluster, startSentinelSet } from "../../support/redis.ts";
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

testWith(["redis-server"], "a Sentinel's new master is followed while the old one still takes writes", async () => {
  await using set = await startSentinelSet();
  using redis = connect(set.url);
  const port = async () => Number(/tcp_port:(\d+)/.exec(await redis.sendToMasterOf("", ["INFO", "server"]))?.[1]);
  assert.equal(await port(), set.master.port);
  // It can then be neither demoted nor made to drop its clients.
  await set.master.command("ACL", "SETUSER", "default", "-slaveof", "-replicaof", "-client|kill");
  await eventually("the failover starts", () => set.sentinels[0].command("SENTINEL", "FAILOVER", "main"));
  await eventually("the new master is used", async () => await port() === set.replica.port);
  assert.match(await set.master.command("INFO", "replication"), /role:master/);
});
