import { setTimeout as sleep } from "node:timers/promises";
import sql, { type Sql } from "sql-template-tag";
import type { SessionStore } from "../../application/ports/session_store.ts";
import { unavailable } from "../../domain/errors.ts";
import type { Session } from "../../domain/sessions/session.ts";
import { packRetry, packSalt, unpackRetry, unpackSalt } from "../../domain/sessions/session_codec.ts";
import { DeadlineError, STORE_DEADLINE_MS, withDeadline } from "../time/deadline.ts";
import { WriteFence } from "../time/write_fence.ts";
import { batchById, batched } from "./batch.ts";
import type { Database, SessionSwap } from "./database.ts";

type SessionRow =
  & Omit<Session, "spentAt" | "retry" | "proof" | "browserId" | "replacedId" | "grant" | "binding">
  & { spentAt: string; retry: string | null; readAt: number };

/** All the tries of a swap share one deadline and one fence, counted from `askedAt`. */
type TimedSwap = SessionSwap & { askedAt: number };

export class SqlSessionStore implements SessionStore {
  readonly #database: Database;
  readonly #fence = new WriteFence();
  readonly #deletions = new Map<string, Promise<unknown>>();
  readonly #swapTogether: (swap: TimedSwap) => Promise<boolean>;
  readonly find: (id: string) => Promise<Session | null>;

  constructor(database: Database) {
    this.#database = database;
    this.#swapTogether = batched((swaps) => this.#swapMany(swaps));
    this.find = batchById((ids) => this.#select(sql`id ${database.dialect.isAnyOf(ids)}`));
  }

  async create(session: Session): Promise<void> {
    await this.#database.write(
      sql`insert into baton_sessions (id, user_id, security_version, salt, generation, spent_at, retry_key_hash,
        access_ttl_ms, created_at, last_used_at, expires_at, deadline, address, user_agent, sweep_at)
        values (${session.id}, ${session.userId}, ${session.securityVersion}, ${
        packSalt(session)
      }, ${session.generation},
        ${JSON.stringify(session.spentAt)}, ${packRetry(session.retry)}, ${session.accessTtlMs}, ${session.createdAt},
        ${session.lastUsedAt}, ${session.expiresAt}, ${session.deadline}, ${session.address}, ${session.userAgent},
        ${session.expiresAt})`,
    );
  }

  replace(next: Session, generation: number): Promise<boolean> {
    const swap = { next, generation, askedAt: performance.now() };
    if (!this.#database.dialect.swapSessions) return this.#swapAlone(swap);
    // A batch leaves the salt alone, and a browser's binding is in it.
    const tries = next.binding?.browser
      ? this.#swapAlone(swap)
      : this.#swapTogether(swap).then((won) => won || this.#swapAlone(swap));
    return withDeadline(tries).catch((error: unknown) => {
      throw error instanceof DeadlineError ? unavailable("The database", error) : error;
    });
  }

  /** Repeats of one logout share a statement: behind a lock, each would hold a connection. */
  async delete(ids: readonly string[]): Promise<void> {
    if (ids.length === 0) return;
    const key = ids.join();
    const deletion = this.#deletions.get(key) ??
      this.#database.write(sql`delete from baton_sessions where id ${this.#database.dialect.isAnyOf(ids)}`)
        .finally(() => this.#deletions.delete(key));
    this.#deletions.set(key, deletion);
    await deletion;
  }

  async listByUser(userId: string, { withGrants = true } = {}): Promise<Session[]> {
    return (await this.#select(sql`user_id = ${userId}`)).filter(({ grant }) => withGrants || !grant);
  }

  listByUsers(userIds: readonly string[]): Promise<Session[]> {
    return this.#select(sql`user_id ${this.#database.dialect.isAnyOf(userIds)}`);
  }

  /** False is no verdict: that swap has yet to be tried alone. */
  async #swapMany(swaps: readonly TimedSwap[]): Promise<boolean[]> {
    const distinct = new Map(swaps.map((swap) => [swap.next.id, swap]));
    const statement = distinct.size > 1 &&
      this.#database.dialect.swapSessions?.([...distinct.values()], this.#isInTime(swaps[0]));
    const rows = statement ? await this.#database.write<{ id: string }>(statement) : [];
    const won = new Set(rows.map(({ id }) => distinct.get(id)));
    return swaps.map((swap) => won.has(swap));
  }

  /** A locked row is waited for here and not in the database, where each waiter would hold a connection. */
  async #swapAlone(swap: TimedSwap, tries = 0): Promise<boolean> {
    const { next, generation, askedAt } = swap;
    if (performance.now() - askedAt >= STORE_DEADLINE_MS) throw unavailable("The database");
    const rows = await this.#database.write(
      sql`update baton_sessions set generation = ${next.generation}, spent_at = ${JSON.stringify(next.spentAt)},
        retry_key_hash = ${
        packRetry(next.retry)
      }, access_ttl_ms = ${next.accessTtlMs}, last_used_at = ${next.lastUsedAt},
        expires_at = ${next.expiresAt} ${next.binding?.browser ? sql`, salt = ${packSalt(next)}` : sql``}
       where id = (select id from baton_sessions where id = ${next.id} ${this.#database.dialect.skipLocked})
          and generation = ${generation} and ${this.#isInTime(swap)} returning id`,
    );
    if (rows.length === 1) return true;
    if ((await this.find(next.id))?.generation !== generation) return false;
    // The row is locked, or the estimate of the database's clock was off, which that read has mended.
    await sleep(Math.min(tries * 10, 100));
    return this.#swapAlone(swap, tries + 1);
  }

  #isInTime({ askedAt }: TimedSwap): Sql {
    return sql`${this.#database.dialect.nowMs} <= cast(${this.#fence.notAfter(askedAt)} as bigint)`;
  }

  async #select(condition: Sql): Promise<Session[]> {
    const rows = await this.#database.read<SessionRow>(
      sql`select id, user_id as "userId", security_version as "securityVersion", salt, generation,
        spent_at as "spentAt", retry_key_hash as retry, access_ttl_ms as "accessTtlMs",
        created_at as "createdAt", last_used_at as "lastUsedAt", expires_at as "expiresAt", deadline, address,
        user_agent as "userAgent", ${this.#database.dialect.nowMs} as "readAt" from baton_sessions where ${condition}`,
    );
    if (rows.length > 0) this.#fence.observe(rows[0].readAt);
    return rows.map(toSession);
  }
}

/** Field by field, since V8 is slow to spread a driver's row and this is on a rotation's path. */
function toSession(row: SessionRow): Session {
  const { salt, proof, browserId, replacedId, grant, binding } = unpackSalt(row.salt, row);
  const session: Session = {
    id: row.id,
    userId: row.userId,
    securityVersion: row.securityVersion,
    salt,
    proof,
    browserId,
    replacedId,
    grant,
    generation: row.generation,
    spentAt: JSON.parse(row.spentAt),
    retry: unpackRetry(row.retry),
    accessTtlMs: row.accessTtlMs,
    createdAt: row.createdAt,
    lastUsedAt: row.lastUsedAt,
    expiresAt: row.expiresAt,
    deadline: row.deadline,
    address: row.address,
    userAgent: row.userAgent,
  };
  return binding ? { ...session, binding } : session;
}
