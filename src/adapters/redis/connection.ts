import { hash } from "node:crypto";
import { readFileSync } from "node:fs";
import { SetupError, unavailable } from "../../domain/errors.ts";
import { describeError } from "../log/logger.ts";
import type { RedisTarget } from "../settings/redis_url.ts";
import { DeadlineError, STORE_DEADLINE_MS, withDeadline } from "../time/deadline.ts";
import type { WriteFence } from "../time/write_fence.ts";
import { ClusterTopology } from "./cluster_topology.ts";
import { ConnectionPool, labelOf } from "./connection_pool.ts";
import { ErrorReply } from "./driver.ts";
import { SentinelTopology } from "./sentinel_topology.ts";
import type { Address, ServerConnection } from "./server_connection.ts";
import { type Redirection, singleTopology, type Topology } from "./topology.ts";

const MAX_REDIRECTIONS = 5;
/** Enough to reach every master that holds more than a few dozen slots. */
const CANDIDATE_KEYS = 1024;

export interface Script {
  source: string;
  sha: string;
}

export function script(source: string): Script {
  return { source, sha: hash("sha1", source) };
}

/** The server that holds a key, for the length of one call. */
export interface Server {
  fence: WriteFence;
  run<Reply>(script: Script, args: string[]): Promise<Reply>;
}

type Send = (command: string[]) => Promise<unknown>;
type Work = (send: Send, server: ServerConnection) => Promise<unknown>;

interface Call {
  key: string;
  isOver: boolean;
  waiting?: { server: ServerConnection; since: number };
}

/**
 * Every call is answered or fails with `unavailable` within the deadline. One rule covers a dead, frozen or demoted
 * server in all three modes: the connection to it is thrown away with whatever it had not yet sent, and the next call for it
 * discovers the topology anew. Connections to other servers go on. A call that has failed sends nothing more, so a rotation
 * that was reported as failed is not sent long afterwards.
 */
export class RedisConnection {
  readonly isCluster: boolean;
  readonly #deadlineMs: number;
  readonly #pool: ConnectionPool;
  readonly #topology: Topology;

  /** `deadlineMs` bounds each call, and connecting too. */
  constructor(target: RedisTarget, { deadlineMs = STORE_DEADLINE_MS }: { deadlineMs?: number } = {}) {
    const { mode, nodes, username, password, database, caFile } = target;
    const tls = target.tls ? { ca: caFile && readCertificates(caFile) } : undefined;
    const options = { username, password, database, tls, deadlineMs };
    this.isCluster = mode === "cluster";
    this.#deadlineMs = deadlineMs;
    this.#pool = new ConnectionPool(options);
    this.#topology = mode === "cluster"
      ? new ClusterTopology(nodes, this.#pool)
      : mode === "sentinel"
      ? new SentinelTopology(target, options)
      : singleTopology(nodes[0]);
  }

  /** The second word of the command is its one key. */
  send<Reply>(command: [name: string, key: string, ...rest: string[]]): Promise<Reply> {
    return this.sendToMasterOf(command[1], command);
  }

  sendToMasterOf<Reply>(key: string, command: string[]): Promise<Reply> {
    return this.#call(key, (send) => send(command));
  }

  /** Scripts take one key, so that they work in a Cluster. */
  run<Reply>(script: Script, key: string, args: string[] = []): Promise<Reply> {
    return this.#call(key, (send) => evaluate(send, script, [key, ...args]));
  }

  /** Several steps under one deadline. `work` starts again if the key turns out to be on another server. */
  withServerOf<Reply>(key: string, work: (server: Server) => Promise<Reply>): Promise<Reply> {
    return this.#call(
      key,
      (send, { fence }) => work({ fence, run: (script, args) => evaluate(send, script, [key, ...args]) }),
    );
  }

  /** Keys that start with `prefix`, one on each master that holds such keys. */
  async keyOnEveryMaster(prefix: string): Promise<string[]> {
    if (!this.isCluster) return [prefix];
    await withDeadline(this.#locate(prefix), this.#deadlineMs).catch((error) => Promise.reject(translate(error)));
    const keys = new Map<string, string>();
    for (let index = 0; index < CANDIDATE_KEYS; index++) {
      keys.set(labelOf(this.#topology.masterOf(prefix + index)!), prefix + index);
    }
    return [...keys.values()];
  }

  close(): void {
    this.#pool.close();
    this.#topology.close?.();
  }

  async #call<Reply>(key: string, work: Work): Promise<Reply> {
    const call: Call = { key, isOver: false };
    try {
      return await withDeadline(this.#route(call, work), this.#deadlineMs) as Reply;
    } catch (error) {
      call.isOver = true;
      // A server is not to blame for time that was spent on the way to it.
      const waitedLong = call.waiting && performance.now() - call.waiting.since > this.#deadlineMs / 2;
      if (error instanceof DeadlineError && waitedLong) call.waiting?.server.discard(error);
      throw translate(error);
    }
  }

  async #route(call: Call, work: Work): Promise<unknown> {
    const known = this.#topology.masterOf(call.key);
    let address: Address = known && this.#pool.readyTo(known) ? known : await this.#locate(call.key);
    for (let asking = false, redirections = 0;; redirections++) {
      const server = this.#pool.to(address);
      call.waiting = { server, since: performance.now() };
      if (!server.isReady) await server.connected;
      try {
        return await work((command) => {
          if (call.isOver) return Promise.reject(new Error("the call has timed out"));
          // If it is refused, the command that follows is redirected again.
          if (asking) server.send(["ASKING"]).catch(() => {});
          return server.send(command);
        }, server);
      } catch (error) {
        const redirection: Redirection | undefined = this.#topology.redirection?.(error, address);
        if (!redirection || redirections === MAX_REDIRECTIONS) throw error;
        ({ address, asking } = redirection);
      }
    }
  }

  async #locate(key: string): Promise<Address> {
    const known = this.#topology.masterOf(key);
    if (!known) {
      await this.#topology.discover(key);
    } else if (this.#pool.wouldReconnect(known)) {
      // The last known master is still worth a try when no one says who is master now.
      await withDeadline(this.#topology.discover(key), this.#deadlineMs / 4).catch(() => {});
    }
    return this.#topology.masterOf(key)!;
  }
}

function evaluate<Reply>(send: Send, { sha, source }: Script, keyAndArgs: string[]): Promise<Reply> {
  return send(["EVALSHA", sha, "1", ...keyAndArgs]).catch((error: unknown) => {
    if (!(error instanceof ErrorReply && error.message.startsWith("NOSCRIPT"))) throw error;
    return send(["EVAL", source, "1", ...keyAndArgs]);
  }) as Promise<Reply>;
}

function translate(error: unknown): Error {
  if (/WRONGPASS|NOAUTH|DB index is out of range/.test(describeError(error))) {
    return new SetupError("REDIS_URL: Redis refused. Check the user, password and database number.", { cause: error });
  }
  return unavailable("The session store", error);
}

function readCertificates(path: string): string {
  try {
    return readFileSync(path, "utf8");
  } catch (error) {
    throw new SetupError("REDIS_URL: the file named by its ca parameter cannot be read.", { cause: error });
  }
}
