import type { RevocationLog, RevocationPage } from "../../application/ports/revocation_log.ts";
import { hasCode } from "../../domain/errors.ts";
import type { Revocation } from "../../domain/sessions/revocation.ts";
import { DeadlineError, withDeadline } from "../time/deadline.ts";
import { type RedisConnection, script } from "./connection.ts";

const PAGE_SIZE = 1000;
const KEPT_ENTRIES = 20_000;
const KEPT_MS = 24 * 3600_000;
/** Well within the second that a copy of the log stays good for. */
const CLUSTER_TIMEOUT_MS = 250;

// One hash holds it all, so that an eviction cannot take a part unnoticed: `born`, `last`, and the numbered entries.
const OPEN = `
  if redis.call('EXISTS', KEYS[1]) == 0 then
    redis.call('HSET', KEYS[1], 'born', ARGV[1], 'last', 0)
    redis.call('PEXPIRE', KEYS[1], ${KEPT_MS})
  end`;

const APPEND = script(`${OPEN}
  for i = 2, #ARGV do
    local position = redis.call('HINCRBY', KEYS[1], 'last', 1)
    redis.call('HSET', KEYS[1], position, ARGV[i])
    redis.call('HDEL', KEYS[1], position - ${KEPT_ENTRIES})
  end
  redis.call('PEXPIRE', KEYS[1], ${KEPT_MS})`);

// The replication id changes at every restart and every promotion: exactly when writes can have been lost. A
// demoted master keeps its id but may be cut off, so a replica vouches for nothing.
const READ = script(`${OPEN}
  local info = redis.pcall('INFO', 'replication')
  if type(info) ~= 'string' then info = '' end
  if string.find(info, 'role:slave') then return redis.error_reply('READONLY this server is a replica') end
  local history = string.match(info, 'master_replid:(%x+)') or ''
  local epoch = redis.call('HGET', KEYS[1], 'born') .. string.sub(history, 1, 12)
  local last = tonumber(redis.call('HGET', KEYS[1], 'last'))
  local after = tonumber(ARGV[3])
  if epoch ~= ARGV[2] or after > last or after < last - ${KEPT_ENTRIES} then return { epoch, last } end
  local entries = {}
  for position = after + 1, math.min(last, after + ${PAGE_SIZE}) do
    entries[#entries + 1] = redis.call('HGET', KEYS[1], position)
  end
  return { epoch, last, entries }`);

/**
 * `<epoch>.<position in Redis>`, then a cursor in the durable log: after `.` while catching up from it, and after `~`
 * while it stands in for Redis.
 */
const CURSOR = /^([\w-]+)\.(\d{1,15})(?:\.(.*)|~(.*))?$/;

/**
 * Instances poll Redis, but Redis can lose writes: a flush, an eviction, an old snapshot, a failover. So every entry
 * goes to the durable log first. A reader that is new, has fallen far behind or finds Redis in another epoch reads
 * that log once, then goes on in Redis from where it stood beforehand. No loss revives a revoked token, and none
 * turns a good one away.
 *
 * In a Cluster, the durable log also stands in while the node with this key is away, since sessions on the other nodes
 * depend on it. An append still fails then: a reader that can reach the node would never learn of it.
 */
export class RedisRevocationLog implements RevocationLog {
  readonly #redis: RedisConnection;
  readonly #durable: RevocationLog;
  readonly #key: string;

  constructor(redis: RedisConnection, durable: RevocationLog, { prefix }: { prefix: string }) {
    this.#redis = redis;
    this.#durable = durable;
    this.#key = `${prefix}revocations`;
  }

  async append(entries: readonly Revocation[]): Promise<void> {
    if (entries.length === 0) return;
    await this.#durable.append(entries);
    await this.#redis.run(APPEND, this.#key, [birthmark(), ...entries.map(({ id, until }) => `${until} ${id}`)]);
  }

  async read(cursor: string | null): Promise<RevocationPage> {
    const [, epoch = "none", after = "0", durableCursor, standInCursor = null] = CURSOR.exec(cursor ?? "") ?? [];
    if (durableCursor !== undefined) return this.#readDurable(`${epoch}.${after}`, durableCursor);

    const reading = this.#readRedis(epoch, after);
    if (!this.#redis.isCluster) return reading;
    try {
      return await withDeadline(reading, CLUSTER_TIMEOUT_MS);
    } catch (error) {
      if (!(error instanceof DeadlineError || hasCode(error, "unavailable"))) throw error;
      return this.#durable.read(standInCursor).then(
        (page) => ({ ...page, cursor: `${epoch}.${after}~${page.cursor}` }),
        () => reading,
      );
    }
  }

  async #readRedis(knownEpoch: string, after: string): Promise<RevocationPage> {
    const args = [birthmark(), knownEpoch, after];
    const [epoch, last, lines] = await this.#redis.run<[string, number, string[]?]>(READ, this.#key, args);
    if (!lines) return this.#readDurable(`${epoch}.${last}`, null);
    const position = Number(after) + lines.length;
    return { entries: lines.map(toRevocation), cursor: `${epoch}.${position}`, more: position < last };
  }

  async #readDurable(resumeAt: string, cursor: string | null): Promise<RevocationPage> {
    const page = await this.#durable.read(cursor);
    return { entries: page.entries, cursor: page.more ? `${resumeAt}.${page.cursor}` : resumeAt, more: true };
  }
}

function birthmark(): string {
  return crypto.randomUUID().slice(-12);
}

function toRevocation(line: string): Revocation {
  const space = line.indexOf(" ");
  return { id: line.slice(space + 1), until: Number(line.slice(0, space)) };
}
