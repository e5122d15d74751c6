import sql from "sql-template-tag";
import type { Clock } from "../../application/ports/clock.ts";
import type { Quota, ThrottleStore } from "../../application/ports/throttle_store.ts";
import type { Database } from "./database.ts";

export class SqlThrottleStore implements ThrottleStore {
  readonly #database: Database;
  readonly #clock: Clock;

  constructor(database: Database, clock: Clock) {
    this.#database = database;
    this.#clock = clock;
  }

  async take(quota: Quota): Promise<number | null> {
    const { key, limit, windowMs } = quota;
    const now = this.#clock.now();
    // Looked at first, so that a flood of refused attempts costs no writes.
    const full = await this.fullUntil(quota);
    if (full !== null) return full;
    const counted = await this.#database.write(
      sql`insert into baton_throttles as t (id, hits, ends_at) values (${key}, 1, ${now + windowMs})
        on conflict (id) do update set
          hits = case when t.ends_at > ${now} then t.hits + 1 else 1 end,
          ends_at = case when t.ends_at > ${now} then t.ends_at else excluded.ends_at end
        where t.hits < ${limit} or t.ends_at <= ${now} returning id`,
    );
    return counted.length === 1 ? null : this.take(quota);
  }

  async fullUntil({ key, limit }: Omit<Quota, "windowMs">): Promise<number | null> {
    const [full] = await this.#database.read<{ ends_at: number }>(
      sql`select ends_at from baton_throttles where id = ${key} and hits >= ${limit} and ends_at > ${this.#clock.now()}`,
    );
    return full?.ends_at ?? null;
  }

  async giveBack(key: string): Promise<void> {
    // The last hit takes the row with it. That is the usual case, and costs one write.
    const deleted = await this.#database.write(
      sql`delete from baton_throttles where id = ${key} and hits <= 1 returning id`,
    );
    if (deleted.length > 0) return;
    const [left] = await this.#database.write<{ hits: number }>(
      sql`update baton_throttles set hits = hits - 1 where id = ${key} returning hits`,
    );
    if (left?.hits <= 0) await this.#database.write(sql`delete from baton_throttles where id = ${key} and hits <= 0`);
  }
}
