import type { Clock } from "../../application/ports/clock.ts";
import type { SessionStore } from "../../application/ports/session_store.ts";
import { unavailable } from "../../domain/errors.ts";
import type { Session } from "../../domain/sessions/session.ts";
import { type RedisConnection, script } from "./connection.ts";
import { isDenial } from "./probe.ts";
import { decodeSession, encodeSession, generationPrefix } from "./session_value.ts";

/** An index entry without its session is left alone this long: the session may be about to be written. */
const CREATION_MARGIN_MS = 60_000;

/** Added to a grant's time in the index, so that a user's own sessions can be read without their grants. */
const GRANT_MARK = 0.5;
/** The year 2248, in milliseconds. */
const FAR_FUTURE = 2 ** 43;

// The usual ACL denies TIME. What is left of an expiry at a known moment tells the server's clock as well. So the write
// is given its lifetime from the latest moment at which it may land, and is taken back if less than that is left.
const SWAP = script(`
  local stored = redis.call('GET', KEYS[1])
  if not stored or string.sub(stored, 1, #ARGV[1]) ~= ARGV[1] then return { 'lost' } end
  local had = redis.call('PTTL', KEYS[1])
  redis.call('SET', KEYS[1], ARGV[2], 'PXAT', ARGV[4])
  local left = redis.call('PTTL', KEYS[1])
  if left >= tonumber(ARGV[3]) then return { 'won', ARGV[4] - left } end
  redis.call('SET', KEYS[1], stored, 'PXAT', '${FAR_FUTURE}')
  local now = ${FAR_FUTURE} - redis.call('PTTL', KEYS[1])
  redis.call('SET', KEYS[1], stored, 'PX', had < 0 and ARGV[3] or math.max(had, 1))
  return { 'late', now }`);

type SwapReply = [outcome: "won" | "late", now: number] | [outcome: "lost"];

const INDEX = script(`
  redis.call('ZADD', KEYS[1], ARGV[1], ARGV[2])
  if redis.call('PTTL', KEYS[1]) < tonumber(ARGV[3]) then redis.call('PEXPIRE', KEYS[1], ARGV[3]) end`);

/**
 * `s:<id>` holds a session, and `u:<user id>` the ids of a user's sessions by time of creation. In a Cluster they sit
 * in different slots, so the index is written first and cleared last: no session is ever missing from it.
 */
export class RedisSessionStore implements SessionStore {
  readonly #redis: RedisConnection;
  readonly #clock: Clock;
  readonly #prefix: string;

  constructor(redis: RedisConnection, clock: Clock, { prefix }: { prefix: string }) {
    this.#redis = redis;
    this.#clock = clock;
    this.#prefix = prefix;
  }

  async create(session: Session): Promise<void> {
    const { id, userId, createdAt, expiresAt, deadline } = session;
    // The index lasts until the absolute limit, so that a rotation need not touch it.
    await this.#redis.run(INDEX, this.#indexKey(userId), [
      String(createdAt + (session.grant ? GRANT_MARK : 0)),
      id,
      this.#ttlUntil(deadline),
    ]);
    await this.#redis.send(["SET", this.#sessionKey(id), encodeSession(session), "PX", this.#ttlUntil(expiresAt)]);
  }

  async find(id: string): Promise<Session | null> {
    return decode(id, await this.#redis.send(["GET", this.#sessionKey(id)]));
  }

  replace(next: Session, generation: number): Promise<boolean> {
    const askedAt = performance.now();
    const ttl = this.#ttlUntil(next.expiresAt);
    const args = [generationPrefix(generation), encodeSession(next), ttl];
    return this.#redis.withServerOf(this.#sessionKey(next.id), async ({ fence, run }) => {
      // Late, yet answered in time: it was the estimate of Redis's clock that was off. The second try has a better
      // estimate, and no more time.
      for (let tries = 0; tries < 2; tries++) {
        const [outcome, now] = await run<SwapReply>(SWAP, [...args, String(fence.notAfter(askedAt) + Number(ttl))]);
        if (outcome === "lost") return false;
        fence.observe(now);
        if (outcome === "won") return true;
      }
      throw new Error("the write reached Redis too late");
    });
  }

  async delete(ids: readonly string[]): Promise<void> {
    await Promise.all(ids.map(async (id) => {
      const session = decode(id, await this.#redis.send(["GETDEL", this.#sessionKey(id)]));
      if (session) await this.#redis.send(["ZREM", this.#indexKey(session.userId), id]);
    }));
  }

  async listByUser(userId: string, { withGrants = true } = {}): Promise<Session[]> {
    const key = this.#indexKey(userId);
    const idsAndTimes = await this.#redis.send<string[]>(["ZRANGE", key, "0", "-1", "WITHSCORES"]);
    const entries = idsAndTimes.flatMap((id, at) => at % 2 === 0 ? [{ id, time: Number(idsAndTimes[at + 1]) }] : [])
      .filter(({ time }) => withGrants || time % 1 !== GRANT_MARK);
    const sessions = await this.#findAll(entries.map(({ id }) => id));

    const settledBefore = this.#clock.now() - CREATION_MARGIN_MS;
    const gone = entries.filter(({ time }, index) => !sessions[index] && time < settledBefore).map(({ id }) => id);
    if (gone.length > 0) await this.#redis.send(["ZREM", key, ...gone]);
    // A grant from before format 4 has no mark.
    return sessions.filter((session) => session !== null).filter(({ grant }) => withGrants || !grant);
  }

  async listByUsers(userIds: readonly string[]): Promise<Session[]> {
    const keys = userIds.map((userId) => this.#indexKey(userId));
    const ids = await this.#readMany<string>(keys, {
      together: ["ZUNION", String(keys.length), ...keys],
      alone: (key) => this.#redis.send(["ZRANGE", key, "0", "-1"]),
    });
    return (await this.#findAll(ids)).filter((session) => session !== null);
  }

  async #findAll(ids: readonly string[]): Promise<(Session | null)[]> {
    const keys = ids.map((id) => this.#sessionKey(id));
    const values = await this.#readMany<string | null>(keys, {
      together: ["MGET", ...keys],
      alone: async (key) => [await this.#redis.send(["GET", key])],
    });
    return ids.map((id, index) => decode(id, values[index]));
  }

  /** In one command, unless the keys lie all over a Cluster, or an ACL that names each command lacks this one. */
  async #readMany<Item>(
    keys: readonly string[],
    { together, alone }: { together: string[]; alone(key: string): Promise<Item[]> },
  ): Promise<Item[]> {
    const oneByOne = async (): Promise<Item[]> => (await Promise.all(keys.map(alone))).flat();
    if (keys.length < 2 || this.#redis.isCluster) return await oneByOne();
    return await this.#redis.sendToMasterOf<Item[]>(keys[0], together).catch((error: unknown) =>
      isDenial(error) ? oneByOne() : Promise.reject(error)
    );
  }

  #sessionKey(id: string): string {
    return `${this.#prefix}s:${id}`;
  }

  #indexKey(userId: string): string {
    return `${this.#prefix}u:${userId}`;
  }

  /** Relative, so that Redis's clock does not matter, and never 0, which Redis refuses. */
  #ttlUntil(time: number): string {
    return String(Math.max(1, time - this.#clock.now()));
  }
}

function decode(id: string, value: string | null): Session | null {
  try {
    return value === null ? null : decodeSession(id, value);
  } catch (error) {
    throw unavailable("This session", error);
  }
}
