import assert from "node:assert/strict";
import { once } from "node:events";
import { createConnection, createServer, type Socket } from "node:net";
import { describeError } from "../../../src/adapters/log/logger.ts";
import { aSession, atOnce } from "../../contracts/fixtures.ts";
import { certificates } from "../../support/certificates.ts";
import { eventually, freePort } from "../../support/process.ts";
import { testWith } from "../../support/programs.ts";
import { APP_USER, type RedisServer, startCluster, startRedis, storesOn } from "../../support/redis.ts";

const TLS_HANDSHAKE = 0x16;

function tlsConfig({ path }: { path: string }) {
  return [`tls-cert-file ${path}/server.pem`, `tls-key-file ${path}/server.key`, "tls-auth-clients no"];
}

/** A host's router: TLS gets through only if its hello names localhost. Plain text is for a Sentinel's own watch. */
async function router(ports: { tls: number; plain?: number }) {
  const sockets: Socket[] = [];
  const server = createServer((client) => {
    sockets.push(client.on("error", () => {}));
    client.once("data", (first: Uint8Array) => {
      const text = new TextDecoder().decode(first);
      const port = first[0] === TLS_HANDSHAKE
        ? text.includes("localhost") && ports.tls
        : !text.includes("app-pw") && ports.plain;
      if (!port) return client.destroy();
      const upstream = createConnection(port, "127.0.0.1").on("error", () => client.destroy());
      sockets.push(upstream);
      upstream.write(first);
      client.pipe(upstream).pipe(client);
    });
  });
  const port = freePort();
  await once(server.listen(port, "127.0.0.1"), "listening");
  return {
    port,
    async [Symbol.asyncDispose]() {
      for (const socket of sockets) socket.destroy();
      await once(server.close(), "close");
    },
  };
}

async function behindRouter(server: RedisServer) {
  const tls = freePort();
  await server.command("CONFIG", "SET", "tls-port", String(tls));
  return router({ tls, plain: server.port });
}

async function works(url: string) {
  using stores = storesOn(url);
  await stores.housekeeping.probe();
  await atOnce(12, async () => {
    const session = aSession(Date.now());
    await stores.sessions.create(session);
    assert.equal(await stores.sessions.replace({ ...session, generation: 1 }, 0), true);
  });
}

async function fails(url: string, name: string, expected: RegExp) {
  using stores = storesOn(url);
  await assert.rejects(stores.housekeeping.probe(), (error: Error) => {
    assert.equal(error.name, name);
    assert.match(describeError(error), expected);
    assert.doesNotMatch(describeError(error), /-pw|hunter2/);
    return true;
  });
}

async function checksEverything(url: string) {
  await works(url);
  await fails(url.replace("ca.pem", "other.pem"), "BatonError", /cert/i);
  await fails(url.replace("app-pw", "hunter2"), "SetupError", /Redis refused/);
  // With no name to send, the router hangs up.
  await fails(url.replace("localhost", "127.0.0.1"), "BatonError", /socket|connection|eof/i);
}

testWith(["redis-server", "openssl"], "Sentinels and their master are reached by SNI, each with its user", async () => {
  using tls = await certificates();
  await using master = await startRedis({ password: "data-pw", config: [...tlsConfig(tls), APP_USER] });
  await using toMaster = await behindRouter(master);
  const port = freePort();
  await using sentinel = await startRedis({
    sentinel: true,
    password: "admin-pw",
    config: [
      ...tlsConfig(tls),
      `tls-port ${port}`,
      "user watcher on >watch-pw +sentinel|master",
      "user blind on >watch-pw",
      `sentinel monitor main 127.0.0.1 ${toMaster.port} 1`,
      "sentinel auth-pass main data-pw",
    ],
  });
  await using toSentinel = await router({ tls: port });
  await eventually(
    "the master is up",
    async () =>
      (await sentinel.command<string[]>("SENTINEL", "MASTER", "main")).filter((word) => word === "master").length === 2,
  );
  const url = `rediss+sentinel://app:app-pw@localhost:${toSentinel.port}/main/1?ca=${tls.path}/ca.pem` +
    "&sentinelUsername=watcher&sentinelPassword=watch-pw";
  await checksEverything(url);
  assert.match(await master.command("INFO", "keyspace"), /db1:/);
  await fails(url.replace("watch-pw", "hunter2"), "SetupError", /Redis refused/);
  await fails(url.replace("watcher", "blind"), "SetupError", /denies this user SENTINEL MASTER/);
});

testWith(["redis-server", "openssl"], "a Cluster's nodes are reached by SNI, however they are announced", async () => {
  using tls = await certificates();
  await using cluster = await startCluster({ config: [...tlsConfig(tls), APP_USER] });
  await using stack = new AsyncDisposableStack();
  const ports: number[] = [];
  for (const node of cluster.masters) {
    const { port } = stack.use(await behindRouter(node));
    await node.command("CONFIG", "SET", "cluster-announce-port", `${port}`, "cluster-announce-hostname", "localhost");
    ports.push(port);
  }
  for (const node of cluster.masters) {
    await eventually("the routers are announced", async () => {
      const nodes = await node.command("CLUSTER", "NODES");
      return ports.every((port) => RegExp(`:${port}@\\d+,localhost`).test(nodes));
    });
  }
  const url = `rediss+cluster://app:app-pw@localhost:${ports[0]}?ca=${tls.path}/ca.pem`;
  for (const endpoint of ["hostname", "unknown-endpoint", "ip"]) {
    for (const node of cluster.masters) {
      await node.command("CONFIG", "SET", "cluster-preferred-endpoint-type", endpoint);
    }
    await checksEverything(url);
    await works(url.replace("app:app-pw", ":data-pw"));
  }

  // A node that is announced by address may have a certificate for that address, but not for some other name.
  for (const names of ["IP:127.0.0.1", "DNS:elsewhere.test"]) {
    using own = await certificates({ names });
    Deno.writeFileSync(`${tls.path}/ca.pem`, Deno.readFileSync(`${own.path}/ca.pem`), { append: true });
    const files = ["tls-cert-file", `${own.path}/server.pem`, "tls-key-file", `${own.path}/server.key`];
    await cluster.masters[1].command("CONFIG", "SET", ...files);
    await (names.startsWith("IP") ? works(url) : fails(url, "BatonError", /cert/i));
  }
});
