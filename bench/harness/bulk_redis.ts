import { Buffer } from "node:buffer";
import { RedisConnection, type Script } from "../../src/adapters/redis/connection.ts";
import { mustRun } from "../../tests/support/process.ts";

/**
 * Notes what Baton's own session store sends, and feeds it to Redis in one stream. The keys and values are then the
 * store's own, without the cost of a client call for each. It gives no replies, so it serves only `create`.
 */
export class BulkRedis extends RedisConnection {
  readonly #loaded = new Set<string>();
  readonly #chunks: Buffer[] = [];
  #text = "";

  override send<Reply>(command: string[]): Promise<Reply> {
    this.#text += `*${command.length}\r\n`;
    for (const word of command) this.#text += `$${Buffer.byteLength(word)}\r\n${word}\r\n`;
    if (this.#text.length > 100_000) this.#endChunk();
    return Promise.resolve(undefined as Reply);
  }

  override run<Reply>({ sha, source }: Script, key: string, args: string[] = []): Promise<Reply> {
    const script = this.#loaded.has(sha) ? ["EVALSHA", sha] : ["EVAL", source];
    this.#loaded.add(sha);
    return this.send([...script, "1", key, ...args]);
  }

  /** Fails if Redis refuses any command. */
  async pipeTo(port: number): Promise<void> {
    this.#endChunk();
    const input = Buffer.concat(this.#chunks.splice(0));
    await mustRun("redis-cli", ["-h", "127.0.0.1", "-p", String(port), "--pipe"], { input });
  }

  #endChunk(): void {
    this.#chunks.push(Buffer.from(this.#text));
    this.#text = "";
  }
}
