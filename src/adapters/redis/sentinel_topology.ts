import { setInterval } from "node:timers";
import type { RedisTarget } from "../settings/redis_url.ts";
import { ConnectionPool } from "./connection_pool.ts";
import { type Address, nameOf, type ServerOptions } from "./server_connection.ts";
import type { Topology } from "./topology.ts";

/** A master that was replaced goes on taking writes until a Sentinel demotes it, so no failure tells of the change. */
const WATCH_EVERY_MS = 500;

export class SentinelTopology implements Topology {
  readonly #pool: ConnectionPool;
  readonly #masterName: string;
  #sentinels: Address[];
  #master: Address | undefined;
  #asking: Promise<void> | undefined;
  #watch: ReturnType<typeof setInterval> | undefined;
  #closed = false;

  constructor(target: RedisTarget, { tls, deadlineMs }: ServerOptions) {
    this.#pool = new ConnectionPool({
      username: target.sentinelUsername,
      password: target.sentinelPassword,
      tls,
      deadlineMs,
    });
    this.#masterName = target.masterName;
    this.#sentinels = target.nodes;
  }

  masterOf(): Address | undefined {
    return this.#master;
  }

  discover(): Promise<void> {
    if (!this.#closed) this.#watch ??= setInterval(() => this.discover().catch(() => {}), WATCH_EVERY_MS).unref();
    return this.#asking ??= this.#ask().finally(() => this.#asking = undefined);
  }

  close(): void {
    this.#closed = true;
    clearInterval(this.#watch);
    this.#pool.close();
  }

  async #ask(): Promise<void> {
    const { master, sentinel } = await this.#pool.askAny(this.#sentinels, async (server, sentinel) => {
      const fields = await server.send(["SENTINEL", "MASTER", this.#masterName]) as string[];
      const field = (name: string): string => fields[fields.findIndex((word, i) => i % 2 === 0 && word === name) + 1];
      // This Sentinel may be the one that is cut off, and so know nothing of a failover.
      if (/s_down|disconnected/.test(field("flags"))) throw new Error("the Sentinels cannot reach the master");
      return { master: { host: field("ip"), port: Number(field("port")), knownAs: nameOf(sentinel) }, sentinel };
    });
    this.#master = master;
    // Sentinels learn of a failover at different moments. Keeping to one avoids going back and forth.
    this.#sentinels = [sentinel, ...this.#sentinels.filter((other) => other !== sentinel)];
  }
}
