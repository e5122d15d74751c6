import type { Sql } from "sql-template-tag";
import type { Session } from "../../domain/sessions/session.ts";
import { describeError } from "../log/logger.ts";

/** Write `next` if its session is still at `generation`. */
export interface SessionSwap {
  next: Session;
  generation: number;
}

export interface Surroundings {
  /** A row to update first, whose lock is then held. */
  lock?: { table: string; set: Sql; where: Sql };
  /** Follows a `main` that has a `returning`, and is given a condition that says whether that changed a row. */
  after?(ifChanged: Sql): Sql;
}

/** The little in which SQLite and Postgres differ. */
export interface Dialect {
  name: "sqlite" | "postgres";
  /** A primary key that counts up by itself. */
  serialKey: string;
  /** Text that sorts by code point, so that a range of an index is a prefix search. */
  sortedText: string;
  /** Follows an expression of other text, to the same end. */
  byCodePoint: string;
  /** What follows the `@` in a column of addresses. */
  domainOf(column: string): string;
  /** A table with a row for each element of a JSON list, in the column `value`. */
  elementsOf(json: string): Sql;
  /** Follows the column list of a table that is read by its text primary key. */
  keyedTable: string;
  /** The database's own clock, in whole milliseconds since the epoch. */
  nowMs: Sql;
  /** Gives a row if the table exists. */
  findTable(name: string): Sql;
  /** Holds back other migrators until the transaction ends. */
  migrationLock: string[];
  /** The rest of `<column> ...` that tests for any of the values. The text is the same for any number of them. */
  isAnyOf(values: readonly string[]): Sql;
  /** Ends a `select` so that it leaves out the rows that another transaction is changing. */
  skipLocked: Sql;
  /** Ends a `select` so that it sees what was committed while its statement waited for a lock. */
  latestVersion: Sql;
  /** One write out of up to three statements. `main` is given a table of the locked row, or of none. */
  compound(main: (held: Sql) => Sql, around: Surroundings): Sql[];
  /**
   * One write out of `main`, which has a `returning`, and any number of steps that are given a condition which says
   * whether that changed a row. `isChanged` has to say the same when it is read after `main`.
   */
  chain(main: Sql, steps: (ifChanged: Sql) => Sql[], isChanged: Sql): Sql[];
  /**
   * Tries swaps of different sessions in one statement, which gives the `id` of each that it wrote. It may leave any
   * out. Absent where writes share a commit anyway.
   */
  swapSessions?(swaps: readonly SessionSwap[], isInTime: Sql): Sql;
}

/**
 * Every call fails with `unavailable`. There is no open-ended transaction: a lock is never held across a round trip,
 * so a stalled instance blocks no other, and a pooler in transaction mode works.
 */
export interface Database {
  readonly dialect: Dialect;
  /** How long a read or a write may take. */
  readonly deadlineMs: number;
  read<Row>(statement: Sql): Promise<Row[]>;
  /** All or nothing, and durable on return. Gives the rows of the last statement. Only the dialect makes several. */
  write<Row>(...statements: Sql[]): Promise<Row[]>;
  /** All or nothing, for statements with no parameters that may take long. */
  script(statements: readonly string[]): Promise<void>;
  /** A recent failure of the disk, which a small write may slip past. */
  diskFault?(): unknown;
  close(): Promise<void>;
}

export function breaksForeignKey(error: unknown): boolean {
  return /foreign key constraint/i.test(describeError(error));
}
