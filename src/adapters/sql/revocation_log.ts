import sql, { join } from "sql-template-tag";
import type { Clock } from "../../application/ports/clock.ts";
import type { RevocationLog, RevocationPage } from "../../application/ports/revocation_log.ts";
import type { Revocation } from "../../domain/sessions/revocation.ts";
import type { Database } from "./database.ts";

const PAGE_SIZE = 1000;
const ROWS_PER_WRITE = 500;

/**
 * Numbers come from a counter row, not a sequence. Its lock is held until the commit, so entries become visible in
 * order and `seq > cursor` skips none. The counter also keeps up with the clock: after a restore from a backup, new
 * entries still come after the cursors that readers hold.
 */
export class SqlRevocationLog implements RevocationLog {
  readonly #database: Database;
  readonly #clock: Clock;

  constructor(database: Database, clock: Clock) {
    this.#database = database;
    this.#clock = clock;
  }

  async append(entries: readonly Revocation[]): Promise<void> {
    for (let start = 0; start < entries.length; start += ROWS_PER_WRITE) {
      await this.#insert(entries.slice(start, start + ROWS_PER_WRITE));
    }
  }

  async read(cursor: string | null): Promise<RevocationPage> {
    const after = cursor !== null && /^\d{1,16}$/.test(cursor) ? Number(cursor) : 0;
    const rows = await this.#database.read<Revocation & { seq: number }>(
      sql`select seq, id, until from baton_revocations where seq > ${after} order by seq limit ${PAGE_SIZE}`,
    );
    return {
      entries: rows.map(({ id, until }) => ({ id, until })),
      cursor: String(rows.at(-1)?.seq ?? after),
      more: rows.length === PAGE_SIZE,
    };
  }

  async #insert(entries: readonly Revocation[]): Promise<void> {
    const floor = this.#clock.now() * 1000;
    const { length } = entries;
    const counter = {
      table: "baton_counters",
      set: sql`value = (case when value > ${floor} then value else ${floor} end) + ${length}`,
      where: sql`name = 'revocations'`,
    };
    await this.#database.write(...this.#database.dialect.compound((held) => {
      const rows = entries.map(({ id, until }, index) =>
        sql`((select value from ${held}) - ${length - 1 - index}, ${id}, ${until})`
      );
      return sql`insert into baton_revocations (seq, id, until) values ${join(rows)}`;
    }, { lock: counter }));
  }
}
