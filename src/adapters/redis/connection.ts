import { hash } from "node:crypto";
import { ErrorReply } from "@redis/client";
import { SetupError, unavailable } from "../../domain/errors.ts";
import { describeError } from "../log/logger.ts";
import type { RedisTarget } from "../settings/redis_url.ts";
import { withDeadline } from "../time/deadline.ts";
import { type Client, clientFactory } from "./clients.ts";

const RECONNECT_SPACING_MS = 200;

export interface Script {
  source: string;
  sha: string;
}

export function script(source: string): Script {
  return { source, sha: hash("sha1", source) };
}

interface Link {
  client: Client;
  connected: Promise<unknown>;
  ready: boolean;
  openedAt: number;
  failure?: unknown;
}

/**
 * Every call is answered or fails with `unavailable` within the store deadline. One rule covers a dead, frozen or
 * demoted server in all three modes: the client that failed is thrown away with whatever it had not yet sent, and the
 * next call discovers the topology anew. So a rotation that was reported as failed is not sent long afterwards.
 */
export class RedisConnection {
  readonly #createClient: ReturnType<typeof clientFactory>;
  #link: Link | undefined;
  #closed = false;

  constructor(target: RedisTarget) {
    this.#createClient = clientFactory(target);
  }

  /** The second word of the command is its one key. */
  send<Reply>(command: [name: string, key: string, ...rest: string[]]): Promise<Reply> {
    return this.#call((client) => client.send(command[1], command));
  }

  /** Scripts take one key, so that they work in a Cluster. */
  run<Reply>({ sha, source }: Script, key: string, args: string[] = []): Promise<Reply> {
    return this.#call((client) =>
      client.send(key, ["EVALSHA", sha, "1", key, ...args]).catch((error: unknown) => {
        if (!(error instanceof ErrorReply && error.message.startsWith("NOSCRIPT"))) throw error;
        return client.send(key, ["EVAL", source, "1", key, ...args]);
      })
    );
  }

  sendToEveryMaster<Reply>(command: string[]): Promise<Reply[]> {
    return this.#call((client) => client.sendToEveryMaster(command));
  }

  close(): void {
    this.#closed = true;
    if (this.#link) discard(this.#link, new Error("the connection is closed"));
  }

  async #call<Reply>(work: (client: Client) => Promise<unknown>): Promise<Reply> {
    const link = this.#currentLink();
    try {
      if (link.failure) throw link.failure;
      return await withDeadline(link.ready ? work(link.client) : link.connected.then(() => work(link.client))) as Reply;
    } catch (error) {
      // A server that refuses one command (out of memory, a denied command) is still the right server to talk to.
      const refusedOnly = link.ready && error instanceof ErrorReply &&
        !/^(READONLY|CLUSTERDOWN|NOAUTH)/.test(error.message);
      if (!refusedOnly) discard(link, error);
      throw translate(link.failure ?? error);
    }
  }

  #currentLink(): Link {
    const old = this.#link;
    if (old && (!old.failure || this.#closed || performance.now() - old.openedAt < RECONNECT_SPACING_MS)) return old;
    let reported: unknown;
    const client = this.#createClient((error) => {
      reported = error;
      // While connecting, an error may concern one node of several; `connect` gives the verdict.
      if (link.ready) discard(link, error);
    });
    const connected = client.connect().then(
      () => link.ready = true,
      (error: unknown) => Promise.reject(reported ?? error),
    );
    const link: Link = { client, connected, ready: false, openedAt: performance.now() };
    return this.#link = link;
  }
}

function discard(link: Link, failure: unknown): void {
  if (link.failure) return;
  link.failure = failure;
  // It fails if the client has closed by itself. One that was still connecting may yet succeed, so it is told twice.
  const destroy = (): Promise<void> => link.client.destroy().catch(() => {});
  destroy();
  if (!link.ready) link.connected.then(destroy, destroy);
}

function translate(error: unknown): Error {
  if (/WRONGPASS|NOAUTH|DB index is out of range/.test(describeError(error))) {
    return new SetupError("REDIS_URL: Redis refused. Check the user, password and database number.", { cause: error });
  }
  return unavailable("The session store", error);
}
