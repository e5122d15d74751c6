import type { Clock } from "../../application/ports/clock.ts";
import type { Quota, ThrottleStore } from "../../application/ports/throttle_store.ts";
import { type RedisConnection, script } from "./connection.ts";

const TAKE = script(`
  local stored = redis.call('HMGET', KEYS[1], 'hits', 'ends')
  if not stored[2] or tonumber(stored[2]) <= tonumber(ARGV[1]) then
    redis.call('HSET', KEYS[1], 'hits', 1, 'ends', ARGV[2])
    redis.call('PEXPIRE', KEYS[1], ARGV[3])
  elseif tonumber(stored[1]) < tonumber(ARGV[4]) then
    redis.call('HINCRBY', KEYS[1], 'hits', 1)
  else
    return stored[2]
  end`);

const READ = script(`return redis.call('HMGET', KEYS[1], 'hits', 'ends')`);

const GIVE_BACK = script(`if redis.call('HINCRBY', KEYS[1], 'hits', -1) <= 0 then redis.call('DEL', KEYS[1]) end`);

export class RedisThrottleStore implements ThrottleStore {
  readonly #redis: RedisConnection;
  readonly #clock: Clock;
  readonly #prefix: string;

  constructor(redis: RedisConnection, clock: Clock, { prefix }: { prefix: string }) {
    this.#redis = redis;
    this.#clock = clock;
    this.#prefix = `${prefix}t:`;
  }

  async take({ key, limit, windowMs }: Quota): Promise<number | null> {
    const now = this.#clock.now();
    const args = [now, now + windowMs, windowMs, limit].map(String);
    const fullUntil = await this.#redis.run<string | null>(TAKE, this.#prefix + key, args);
    return fullUntil === null ? null : Number(fullUntil);
  }

  async fullUntil({ key, limit }: Omit<Quota, "windowMs">): Promise<number | null> {
    const [hits, endsAt] = (await this.#redis.run<(string | null)[]>(READ, this.#prefix + key)).map(Number);
    return hits >= limit && endsAt > this.#clock.now() ? endsAt : null;
  }

  async giveBack(key: string): Promise<void> {
    await this.#redis.run(GIVE_BACK, this.#prefix + key);
  }
}
