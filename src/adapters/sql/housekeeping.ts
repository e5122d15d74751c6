import sql, { raw, type Sql } from "sql-template-tag";
import type { Housekeeping, SweepTimes } from "../../application/ports/housekeeping.ts";
import { unavailable } from "../../domain/errors.ts";
import { FOLLOW_UP } from "../../domain/outbox/follow_up.ts";
import { KEEP_FAILED_MS } from "../../domain/outbox/message.ts";
import type { Database } from "./database.ts";

const ROWS_PER_STEP = 1000;
const PROBE_SPACING_MS = 1000;

export class SqlHousekeeping implements Housekeeping {
  readonly #database: Database;
  #committedAt = -Infinity;

  constructor(database: Database) {
    this.#database = database;
  }

  async sweep({ now, auditBefore }: SweepTimes): Promise<void> {
    await this.#deleteWhere("baton_sessions", sql`sweep_at <= ${now} and expires_at <= ${now}`);
    await this.#inSteps(sql`update baton_sessions set sweep_at = expires_at where id in
      (select id from baton_sessions where sweep_at <= ${now} and expires_at > ${now} limit ${ROWS_PER_STEP})`);
    await this.#deleteWhere("baton_revocations", sql`until <= ${now}`, "seq");
    await this.#deleteWhere("baton_throttles", sql`ends_at <= ${now}`);
    await this.#deleteWhere("baton_audit", sql`at < ${auditBefore}`);
    await this.#deleteWhere("baton_tickets", sql`expires_at <= ${now}`);
    await this.#deleteWhere("baton_outbox", sql`created_at <= ${now - KEEP_FAILED_MS} and kind <> ${FOLLOW_UP}`);
  }

  /** Only a real commit meets a full disk or a standby that never answers. /readyz is public, so those are spaced. */
  async probe(): Promise<void> {
    const fault = this.#database.diskFault?.();
    if (fault) throw unavailable("The database", fault);
    if (performance.now() - this.#committedAt < PROBE_SPACING_MS) {
      // Matches no row, but a read-only database refuses it all the same.
      return void await this.#database.write(sql`update baton_counters set value = value where name = ''`);
    }
    await this.#database.write(
      sql`insert into baton_counters as c (name, value) values ('probes', 1) on conflict (name) do update set value = c.value + 1`,
    );
    this.#committedAt = performance.now();
  }

  /** The condition stands twice: Postgres tests only the outer one again on a row that changed while it waited. */
  #deleteWhere(table: string, condition: Sql, key = "id"): Promise<void> {
    return this.#inSteps(sql`delete from ${raw(table)} where ${condition} and ${raw(key)} in
      (select ${raw(key)} from ${raw(table)} where ${condition} limit ${ROWS_PER_STEP})`);
  }

  async #inSteps(statement: Sql): Promise<void> {
    const rows = await this.#database.write(sql`${statement} returning 1`);
    if (rows.length === ROWS_PER_STEP) await this.#inSteps(statement);
  }
}
