import assert from "node:assert/strict";
import { slotOf } from "../../../src/adapters/redis/key_slot.ts";
import { redisWarnings } from "../../../src/adapters/redis/warnings.ts";
import { systemClock } from "../../../src/adapters/time/system_clock.ts";
import { RevocationCopy } from "../../../src/application/sessions/revocation_copy.ts";
import { allMemoryStores } from "../../../src/memory_storage.ts";
import { aSession, atOnce } from "../../contracts/fixtures.ts";
import { eventually, sleep } from "../../support/process.ts";
import { testWith } from "../../support/programs.ts";
import { APP_USER, asApp, type RedisServer, startCluster, storesOn } from "../../support/redis.ts";

const UNAVAILABLE = { code: "unavailable" };

async function appConnections(node: RedisServer) {
  return (await node.command("CLIENT", "LIST")).match(/^id=\d+(?=.* user=app )/gm);
}

testWith(["redis-server"], "a Cluster's nodes fail one at a time", async (t) => {
  await using cluster = await startCluster({ config: [APP_USER, "cluster-require-full-coverage no"] });
  const { masters } = cluster;
  const masterOf = (key: string) => masters[Math.floor(slotOf(key) / 5462)];
  const durable = allMemoryStores(systemClock);
  using stores = storesOn(asApp(cluster.url), { durable });
  const { sessions, revocationLog, housekeeping } = stores;
  const all = await atOnce(60, async () => {
    const session = aSession(Date.now());
    await sessions.create(session);
    return session;
  });
  const on = (node: RedisServer) => all.filter(({ id }) => masterOf(`baton:s:${id}`) === node);
  const victim = masterOf("baton:revocations");
  const healthy = masters.filter((node) => node !== victim);

  await t.step("keys are hashed as Redis does it", async () => {
    for (const key of ["baton:s:abc", "a{b}c", "{}a{b}", "a{{b}}", "a{b", "}{\n}", "세션"]) {
      assert.equal(slotOf(key), await victim.command("CLUSTER", "KEYSLOT", key), key);
    }
  });

  await t.step("it is not ready while any one master is full, read-only or denies a command", async () => {
    for (const node of masters) {
      for (const setting of ["maxmemory", "min-replicas-to-write"]) {
        await node.command("CONFIG", "SET", setting, "1");
        await assert.rejects(housekeeping.probe(), UNAVAILABLE);
        await node.command("CONFIG", "SET", setting, "0");
      }
      await node.command("ACL", "SETUSER", "app", "-zrem", "-asking");
      await assert.rejects(housekeeping.probe(), { name: "SetupError", message: /ZREM/ });
      assert.match(String(await redisWarnings(stores.redis, "baton:")), /ASKING/);
      await node.command("ACL", "SETUSER", "app", "+zrem", "+asking");
      await housekeeping.probe();
    }
  });

  await t.step("a session is followed while its slot moves, and after", async () => {
    const [from, to] = healthy;
    const [session] = on(from);
    const slot = String(slotOf(`baton:s:${session.id}`));
    const [fromId, toId] = await Promise.all(healthy.map((node) => node.command("CLUSTER", "MYID")));
    await to.command("CLUSTER", "SETSLOT", slot, "IMPORTING", fromId);
    await from.command("CLUSTER", "SETSLOT", slot, "MIGRATING", toId);
    const keys = await from.command<string[]>("CLUSTER", "GETKEYSINSLOT", slot, "100");
    await from.command("MIGRATE", "127.0.0.1", String(to.port), "", "0", "5000", "AUTH", "data-pw", "KEYS", ...keys);
    assert.equal(await sessions.replace({ ...session, generation: 1 }, 0), true);
    for (const node of [to, from, victim]) await node.command("CLUSTER", "SETSLOT", slot, "NODE", toId);
    assert.equal(await sessions.replace(session, 1), true);
  });

  for (const fault of ["freeze", "kill"] as const) {
    await t.step(`after a ${fault} of the node with the revocation log, the others go on`, async () => {
      const copy = new RevocationCopy(revocationLog, systemClock, { stalenessMs: 1000 });
      const entry = (id: string) => [{ id: `${id} ${fault}`, until: Date.now() + 60_000 }];
      const others = healthy.flatMap(on);
      const rotateOthers = (store = sessions) =>
        Promise.all(others.map(async (session) => assert.equal(await store.replace(session, 0), true)));
      const [lost] = on(victim);
      await Promise.all([copy.freshness.reloadNow(), rotateOthers(), sessions.replace(lost, 0)]);
      const connections = await Promise.all(healthy.map(appConnections));
      await revocationLog.append(entry("before"));
      await victim.command("SAVE");

      await victim[fault]();
      await Promise.all([
        assert.rejects(sessions.replace({ ...lost, generation: 1 }, 0), UNAVAILABLE),
        assert.rejects(revocationLog.append(entry("during")), UNAVAILABLE),
        assert.rejects(housekeeping.probe(), UNAVAILABLE),
        rotateOthers(),
        copy.freshness.reloadNow(),
      ]);
      await Promise.all([rotateOthers(), copy.freshness.reloadNow()]);
      assert.ok(copy.has(`before ${fault}`) && copy.has(`during ${fault}`));
      assert.deepEqual(await Promise.all(healthy.map(appConnections)), connections);
      {
        using late = storesOn(cluster.url, { durable });
        await rotateOthers(late.sessions);
      }

      await sleep(100);
      await (fault === "freeze" ? victim.thaw() : victim.start());
      await eventually("it is ready", () => housekeeping.probe().then(() => true));
      assert.deepEqual(await sessions.find(lost.id), lost);
      await revocationLog.append(entry("after"));
      await copy.freshness.reloadNow();
      assert.ok(copy.has(`after ${fault}`));
    });
  }
});
