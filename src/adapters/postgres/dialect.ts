import sql, { join, raw } from "sql-template-tag";
import type { Dialect } from "../sql/database.ts";
import { swapSessions } from "./session_swaps.ts";

/** The number spells "baton". The lock ends with the transaction, which is all that a pooler guarantees. */
export const MIGRATION_LOCK = "select pg_advisory_xact_lock(422541930350)";

export const POSTGRES: Dialect = {
  name: "postgres",
  serialKey: "bigint generated always as identity primary key",
  sortedText: 'text collate "C"',
  byCodePoint: 'collate "C"',
  domainOf: (column) => `split_part(${column}, '@', 2)`,
  // By way of text: the driver would encode a JSON parameter a second time.
  elementsOf: (json) => sql`jsonb_array_elements(${json}::text::jsonb)`,
  // A rotation that finds room in its page writes no index entry.
  keyedTable: "with (fillfactor = 80)",
  nowMs: sql`cast(date_part('epoch', clock_timestamp()) * 1000 as bigint)`,
  findTable: (name) => sql`select 1 where to_regclass(${name}) is not null`,
  // A change to a table queues behind any open transaction, and every request would queue behind that change.
  migrationLock: [MIGRATION_LOCK, "set local lock_timeout = '1500ms'"],
  isAnyOf: (values) => sql`= any(${values}::text[])`,
  skipLocked: sql`for no key update skip locked`,
  latestVersion: sql`for share`,
  compound(main, { lock, after }) {
    const held = lock ? [sql`held as (update ${raw(lock.table)} set ${lock.set} where ${lock.where} returning *)`] : [];
    const steps = after
      ? [...held, sql`main as (${main(sql`held`)})`, sql`after as (${after(sql`exists (select 1 from main)`)})`]
      : held;
    const last = after ? sql`select * from main` : main(sql`held`);
    return [steps.length > 0 ? sql`with ${join(steps)} ${last}` : last];
  },
  chain(main, steps) {
    const rest = steps(sql`exists (select 1 from main)`).map((step, index) =>
      sql`${raw(`step_${index}`)} as (${step})`
    );
    return [sql`with ${join([sql`main as (${main})`, ...rest])} select * from main`];
  },
  swapSessions,
};
