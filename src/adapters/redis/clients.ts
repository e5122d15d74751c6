import { setMaxListeners } from "node:events";
import { readFileSync } from "node:fs";
import { isIP } from "node:net";
import { createClient, createCluster, createSentinel } from "@redis/client";
import { SetupError } from "../../domain/errors.ts";
import type { RedisTarget } from "../settings/redis_url.ts";
import { STORE_DEADLINE_MS } from "../time/deadline.ts";

/** One face for the library's three clients. None of them reconnects or queues: `RedisConnection` replaces them. */
export interface Client {
  connect(): Promise<unknown>;
  /** `key` chooses the node in a Cluster. */
  send(key: string, command: string[]): Promise<unknown>;
  sendToEveryMaster(command: string[]): Promise<unknown[]>;
  destroy(): Promise<void>;
}

type Node = RedisTarget["nodes"][number];

/** Gives a factory whose clients start from a different node each time, so that one silent node blocks nothing. */
export function clientFactory(target: RedisTarget): (onError: (error: unknown) => void) => Client {
  const options = clientOptions(target);
  const create = { single: singleClient, sentinel: sentinelClient, cluster: clusterClient }[target.mode];
  let nodes = target.nodes;
  return (onError) => {
    // The library's own destroy waits for a handshake, which a frozen server never finishes.
    const sockets = new AbortController();
    setMaxListeners(0, sockets.signal);
    const client = create(
      { ...target, nodes },
      { ...options, socket: { ...options.socket, signal: sockets.signal } },
      onError,
    );
    nodes = [...nodes.slice(1), nodes[0]];
    return {
      ...client,
      destroy() {
        const destroyed = client.destroy();
        sockets.abort();
        return destroyed;
      },
    };
  };
}

interface ClientOptions {
  username?: string;
  password?: string;
  disableOfflineQueue: true;
  disableClientInfo: true;
  maintNotifications: "disabled";
  socket:
    & { connectTimeout: number; reconnectStrategy: false; signal?: AbortSignal }
    & ({ tls: true; ca?: string } | { tls?: false });
}

function clientOptions({ username, password, tls, caFile }: RedisTarget): ClientOptions {
  const socket = { connectTimeout: STORE_DEADLINE_MS, reconnectStrategy: false } as const;
  return {
    username,
    password,
    disableOfflineQueue: true,
    disableClientInfo: true,
    maintNotifications: "disabled",
    socket: tls ? { ...socket, tls, ca: caFile && readCertificates(caFile) } : socket,
  };
}

// RESP2 is what every Redis-compatible server speaks. The library's own timeout does not cover a command once it is
// sent, and costs a timer.
const PROTOCOL = { RESP: 2, commandOptions: { timeout: undefined } } as const;

function singleClient(
  { nodes: [node], database }: RedisTarget,
  options: ClientOptions,
  onError: (error: unknown) => void,
): Client {
  const socket = { ...options.socket, ...node, ...serverName(node) };
  const client = createClient({ ...PROTOCOL, ...options, database, socket }).on("error", onError);
  return {
    connect: () => client.connect(),
    send: (_key, command) => client.sendCommand(command),
    sendToEveryMaster: async (command) => [await client.sendCommand(command)],
    destroy: () => Promise.try(() => client.destroy()),
  };
}

function sentinelClient(target: RedisTarget, options: ClientOptions, onError: (error: unknown) => void): Client {
  const client = createSentinel({
    ...PROTOCOL,
    name: target.masterName,
    sentinelRootNodes: target.nodes,
    nodeClientOptions: { ...options, database: target.database },
    sentinelClientOptions: { ...options, username: target.sentinelUsername, password: target.sentinelPassword },
    // Without this, commands take turns on the connection instead of being pipelined.
    reserveClient: true,
    maxCommandRediscovers: 0,
  }).on("error", onError);
  return {
    connect: () => client.connect(),
    send: (_key, command) => client.sendCommand(false, command),
    sendToEveryMaster: async (command) => [await client.sendCommand(false, command)],
    destroy: () => client.destroy(),
  };
}

function clusterClient({ nodes }: RedisTarget, options: ClientOptions, onError: (error: unknown) => void): Client {
  const client = createCluster({
    ...PROTOCOL,
    rootNodes: nodes.map((node) => ({ socket: { ...node, ...serverName(node) } })),
    defaults: options,
    // Otherwise one node that is down keeps the client from starting at all.
    minimizeConnections: true,
  }).on("error", onError);
  return {
    connect: () => client.connect(),
    send: (key, command) => client.sendCommand(key, false, command),
    sendToEveryMaster: (command) =>
      Promise.all(client.masters.map(async (master) => (await client.nodeClient(master)).sendCommand(command))),
    destroy: () => Promise.try(() => client.destroy()),
  };
}

/** Hosted Redis routes by SNI, which the TLS client sends only when told to. */
function serverName({ host }: Node): { servername?: string } {
  return isIP(host) ? {} : { servername: host };
}

function readCertificates(path: string): string {
  try {
    return readFileSync(path, "utf8");
  } catch (error) {
    throw new SetupError("REDIS_URL: the file named by its ca parameter cannot be read.", { cause: error });
  }
}
