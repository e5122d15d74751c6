import { DatabaseSync, type SQLInputValue, type StatementSync } from "node:sqlite";
import { setImmediate, setTimeout as sleep } from "node:timers/promises";
import { LRUCache } from "lru-cache";
import sql, { empty, raw, type Sql } from "sql-template-tag";
import { SetupError, unavailable } from "../../domain/errors.ts";
import type { Database, Dialect } from "../sql/database.ts";
import { STORE_DEADLINE_MS } from "../time/deadline.ts";

const DIALECT: Dialect = {
  name: "sqlite",
  serialKey: "integer primary key autoincrement",
  sortedText: "text",
  byCodePoint: "",
  domainOf: (column) => `substr(${column}, instr(${column}, '@') + 1)`,
  elementsOf: (json) => sql`json_each(${json})`,
  keyedTable: "without rowid",
  nowMs: sql`cast(unixepoch('subsec') * 1000 as integer)`,
  findTable: (name) => sql`select 1 from sqlite_schema where name = ${name}`,
  migrationLock: [],
  isAnyOf: (values) => sql`in (select value from json_each(${JSON.stringify(values)}))`,
  // One writer has the whole database.
  skipLocked: empty,
  latestVersion: empty,
  chain: (main, steps, isChanged) => [main, ...steps(isChanged), sql`select 1 where ${isChanged}`],
  compound: (main, { lock, after }) => [
    ...lock ? [sql`update ${raw(lock.table)} set ${lock.set} where ${lock.where}`] : [],
    main(lock ? sql`(select * from ${raw(lock.table)} where ${lock.where})` : empty),
    ...after ? [after(sql`changes() > 0`), sql`select 1 where changes() > 0`] : [],
  ],
};

/** On a nearly full disk a small write still fits where a login did not, for a few more writes. */
const DISK_FAULT_MS = 3000;

interface PendingWrite {
  statements: Sql[];
  resolve(rows: unknown[]): void;
  reject(error: unknown): void;
}

/**
 * Every commit is synced to the disk before it is acknowledged. The writes of one turn of the event loop share a
 * commit, each inside its own savepoint.
 */
export class SqliteDatabase implements Database {
  readonly dialect: Dialect = DIALECT;
  readonly deadlineMs: number;
  readonly #connection: DatabaseSync;
  readonly #prepared = new LRUCache<string, StatementSync>({ max: 100 });
  #pending: PendingWrite[] = [];
  #flushing: Promise<void> | undefined;
  #diskFault: { error: unknown; at: number } | undefined;

  private constructor(connection: DatabaseSync, deadlineMs: number) {
    this.deadlineMs = deadlineMs;
    this.#connection = connection;
  }

  static async open(path: string, { deadlineMs = STORE_DEADLINE_MS } = {}): Promise<SqliteDatabase> {
    let connection: DatabaseSync | undefined;
    try {
      connection = new DatabaseSync(path);
      await whileBusy(() => connection?.exec("pragma journal_mode = wal; pragma synchronous = full"), deadlineMs);
      return new SqliteDatabase(connection, deadlineMs);
    } catch (error) {
      connection?.close();
      throw new SetupError(`${path} cannot be opened. Check BATON_DATA_DIR, or restore a backup.`, { cause: error });
    }
  }

  read<Row>(statement: Sql): Promise<Row[]> {
    return whileBusy(() => this.#run(statement) as Row[], this.deadlineMs).catch((error: unknown) => {
      throw unavailable("The database", error);
    });
  }

  write<Row>(...statements: Sql[]): Promise<Row[]> {
    return new Promise<unknown[]>((resolve, reject) => {
      this.#pending.push({ statements, resolve, reject: (error) => reject(unavailable("The database", error)) });
      this.#flushing ??= this.#flush();
    }) as Promise<Row[]>;
  }

  async script(statements: readonly string[]): Promise<void> {
    await this.write(...statements.map((statement) => raw(statement)));
  }

  diskFault(): unknown {
    return this.#diskFault && performance.now() - this.#diskFault.at < DISK_FAULT_MS
      ? this.#diskFault.error
      : undefined;
  }

  async close(): Promise<void> {
    await this.#flushing;
    this.#connection.close();
  }

  async #flush(): Promise<void> {
    await setImmediate();
    try {
      await whileBusy(() => this.#commitPending(), this.deadlineMs);
    } catch (error) {
      if (/disk/.test(String(error))) this.#diskFault = { error, at: performance.now() };
      for (const write of this.#pending.splice(0)) write.reject(error);
    }
    this.#flushing = this.#pending.length > 0 ? this.#flush() : undefined;
  }

  #commitPending(): void {
    this.#connection.exec("begin immediate");
    try {
      const settlers = this.#pending.map((write) => this.#attempt(write));
      this.#connection.exec("commit");
      this.#pending = [];
      for (const settle of settlers) settle();
    } finally {
      if (this.#connection.isTransaction) this.#connection.exec("rollback");
    }
  }

  /** Gives what to tell the writer once the commit has succeeded. */
  #attempt({ statements, resolve, reject }: PendingWrite): () => void {
    this.#run(sql`savepoint write`);
    try {
      const rows = statements.map((statement) => this.#run(statement)).at(-1) ?? [];
      this.#run(sql`release write`);
      return () => resolve(rows);
    } catch (error) {
      // Some errors, a full disk among them, roll back the whole transaction.
      if (!this.#connection.isTransaction) throw error;
      this.#connection.exec("rollback to write; release write");
      return () => reject(error);
    }
  }

  #run({ sql: text, values }: Sql): unknown[] {
    let statement = this.#prepared.get(text);
    if (!statement) this.#prepared.set(text, statement = this.#connection.prepare(text));
    return statement.all(...values as SQLInputValue[]);
  }
}

/** Waits out another process's lock between tries. SQLite's own busy timeout would block the event loop. */
async function whileBusy<Result>(work: () => Result, deadlineMs: number): Promise<Result> {
  const giveUpAt = performance.now() + deadlineMs;
  while (true) {
    try {
      return work();
    } catch (error) {
      const busy = error instanceof Error && error.message.includes("database is locked");
      if (!busy || performance.now() > giveUpAt) throw error;
      await sleep(1);
    }
  }
}
