import { createClient } from "@redis/client";
import { RedisConnection } from "../../src/adapters/redis/connection.ts";
import { withRedis } from "../../src/adapters/redis/stores.ts";
import { redisUrl } from "../../src/adapters/settings/redis_url.ts";
import { systemClock } from "../../src/adapters/time/system_clock.ts";
import { allMemoryStores } from "../../src/memory_storage.ts";
import { Daemon, eventually, freePort, tempDirectory } from "./process.ts";
import { findProgram } from "./programs.ts";

export type RedisServer = Awaited<ReturnType<typeof startRedis>>;

/** A throwaway Redis or Sentinel. `config` is lines of redis.conf. It keeps nothing unless told to SAVE. */
export async function startRedis({ config = [] as string[], password = "", sentinel = false } = {}) {
  const directory = tempDirectory();
  const port = freePort();
  const file = `${directory.path}/redis.conf`;
  const base = [
    `port ${port}`,
    "bind 127.0.0.1",
    `dir ${directory.path}`,
    ...sentinel ? [] : ['save ""', "repl-diskless-sync-delay 0"],
  ];
  Deno.writeTextFileSync(file, [...base, ...password ? [`requirepass ${password}`] : [], ...config, ""].join("\n"));
  let daemon: Daemon;

  async function command<T = string>(...args: string[]): Promise<T> {
    const socket = { host: "127.0.0.1", port, reconnectStrategy: false as const };
    const client = createClient({ socket, password: password || undefined, RESP: 2 }).on("error", () => {});
    await client.connect();
    try {
      return await client.sendCommand(args) as T;
    } finally {
      client.destroy();
    }
  }

  async function start() {
    daemon = new Daemon(findProgram("redis-server")!, [file, ...sentinel ? ["--sentinel"] : []]);
    await daemon.waitUntil(() => command("PING"));
  }

  await start();
  return {
    port,
    url: `redis://${password && `:${encodeURIComponent(password)}@`}127.0.0.1:${port}`,
    command,
    start,
    pid: () => daemon.pid,
    kill: () => daemon.kill(),
    freeze: () => daemon.signalAll("SIGSTOP"),
    thaw: () => daemon.signalAll("SIGCONT"),
    async [Symbol.asyncDispose]() {
      await daemon.kill();
      directory[Symbol.dispose]();
    },
  };
}

/** A master, a replica and three Sentinels, each with a password. */
export async function startSentinelSet({ config: shared = [] as string[] } = {}) {
  await using stack = new AsyncDisposableStack();
  const node = async (...config: string[]) =>
    stack.use(await startRedis({ password: "data-pw", config: ["masterauth data-pw", ...shared, ...config] }));
  const master = await node();
  const replica = await node(`replicaof 127.0.0.1 ${master.port}`);
  await eventually(
    "the replica is in sync",
    async () => (await replica.command("INFO", "replication")).includes("link_status:up"),
  );
  const config = [
    `sentinel monitor main 127.0.0.1 ${master.port} 2`,
    "sentinel auth-pass main data-pw",
    "sentinel down-after-milliseconds main 1000",
    "sentinel failover-timeout main 2000",
  ];
  const sentinels: RedisServer[] = [];
  for (let i = 0; i < 3; i++) {
    sentinels.push(stack.use(await startRedis({ sentinel: true, password: "watch-pw", config })));
  }
  for (const sentinel of sentinels) {
    await eventually(
      "the Sentinels have met",
      async () => /slaves=1,sentinels=3/.test(await sentinel.command("INFO", "sentinel")),
    );
  }
  const hosts = sentinels.map(({ port }) => `127.0.0.1:${port}`).join(",");
  const url = `redis+sentinel://:data-pw@${hosts}/main?sentinelPassword=watch-pw`;
  return Object.assign(stack.move(), { master, replica, sentinels, url });
}

/** Three masters with a password, each with a replica if asked. */
export async function startCluster({ replicas = false, config: shared = [] as string[] } = {}) {
  await using stack = new AsyncDisposableStack();
  const nodes: RedisServer[] = [];
  const busPorts = Array.from({ length: replicas ? 6 : 3 }, freePort);
  for (const busPort of busPorts) {
    const config = [
      "cluster-enabled yes",
      `cluster-port ${busPort}`,
      "cluster-node-timeout 1500",
      "masterauth data-pw",
      ...shared,
    ];
    nodes.push(stack.use(await startRedis({ password: "data-pw", config })));
  }
  const masters = nodes.slice(0, 3);
  for (const [index, master] of masters.entries()) {
    await master.command(
      "CLUSTER",
      "ADDSLOTSRANGE",
      String(index * 5462),
      String(Math.min(16383, index * 5462 + 5461)),
    );
  }
  for (const node of nodes.slice(1)) {
    await node.command("CLUSTER", "MEET", "127.0.0.1", String(nodes[0].port), String(busPorts[0]));
  }
  for (const [index, replica] of nodes.slice(3).entries()) {
    const id = await masters[index].command("CLUSTER", "MYID");
    await eventually("the replica knows its master", () => replica.command("CLUSTER", "REPLICATE", id));
    await eventually(
      "the replica is in sync",
      async () => (await replica.command("INFO", "replication")).includes("link_status:up"),
    );
  }
  for (const node of nodes) {
    await eventually(
      "the cluster is up",
      async () =>
        // Where full coverage is not required, a node says "ok" before it has heard of the other masters.
        /cluster_state:ok\s+cluster_slots_assigned:16384/.test(await node.command("CLUSTER", "INFO")) &&
        ((await node.command("CLUSTER", "NODES")).match(/slave/g) ?? []).length === nodes.length - 3,
    );
  }
  const url = `redis+cluster://:data-pw@${masters.map(({ port }) => `127.0.0.1:${port}`).join(",")}`;
  return Object.assign(stack.move(), { masters, url });
}

/** Baton's own connection, closed at the end of the test. */
export function connect(url: string, options?: { deadlineMs: number }) {
  const redis = new RedisConnection(redisUrl(url), options);
  return Object.assign(redis, { [Symbol.dispose]: () => redis.close() });
}

/** Baton's stores on this Redis, in the test's own process. What belongs in SQL is in memory. */
export function storesOn(url: string, { durable = allMemoryStores(systemClock) } = {}) {
  const redis = connect(url);
  const stores = withRedis(durable, redis, { clock: systemClock, prefix: "baton:" });
  return { ...stores, redis, [Symbol.dispose]: () => redis.close() };
}

export const USUAL_ACL = "~baton:* +@read +@write +@scripting +@connection +info";
/** A line of redis.conf, and what turns a URL into that user's. */
export const APP_USER = `user app on >app-pw ${USUAL_ACL}`;

export function asApp(url: string) {
  return url.replace(/\/\/(:[^@]*@)?/, "//app:app-pw@");
}
