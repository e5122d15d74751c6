import { setTimeout as sleep } from "node:timers/promises";
import postgres from "postgres";
import type { Sql } from "sql-template-tag";
import { type BatonError, invalidRequest, SetupError, unavailable } from "../../domain/errors.ts";
import type { Database, Dialect } from "../sql/database.ts";
import { DeadlineError, STORE_DEADLINE_MS, withDeadline } from "../time/deadline.ts";
import { untilSuccess } from "../time/until_success.ts";
import { POSTGRES } from "./dialect.ts";
import { createDriver, type Driver, openPool, type Pool, quoteName } from "./pool.ts";
import { type PostgresTarget, postgresTarget } from "./url.ts";

/** Bulk statements differ in length from call to call, and each would stay prepared on the server. */
const MAX_PREPARED_VALUES = 20;
const SCRIPT_DEADLINE_MS = 30 * 60_000;
const RECONNECT_SPACING_MS = 200;

/** Wrong password, no such role, no such database, no privilege, no such parameter: trying again does not help. */
const MISCONFIGURED = new Set(["28P01", "28000", "3D000", "42501", "42704"]);
/** A serialization failure or a deadlock. The statement was its whole transaction, and has been undone. */
const RETRIED = new Set(["40001", "40P01"]);
const READ_ONLY = "25006";
const UNTRANSLATABLE = "22P05";

export class PostgresDatabase implements Database {
  readonly dialect: Dialect = POSTGRES;
  readonly deadlineMs: number;
  readonly #target: PostgresTarget;
  readonly #open: () => Promise<Pool>;
  #pool: Pool | undefined;
  #closed = false;
  #reconnectedAt = -Infinity;

  /** Connects on first use. */
  constructor(url: string, { deadlineMs = STORE_DEADLINE_MS } = {}) {
    this.deadlineMs = deadlineMs;
    try {
      this.#target = postgresTarget(url);
      createDriver(this.#target, { pooled: true, tls: true, deadlineMs });
    } catch (error) {
      throw error instanceof SetupError
        ? error
        : new SetupError("DATABASE_URL has a parameter that cannot be used.", { cause: error });
    }
    this.#open = untilSuccess(async () => {
      this.#pool = await openPool(this.#target, deadlineMs);
      if (this.#closed) await this.close();
      return this.#pool;
    });
  }

  read<Row>(statement: Sql): Promise<Row[]> {
    return this.write(statement);
  }

  async write<Row>(...statements: Sql[]): Promise<Row[]> {
    if (statements.length > 1) {
      throw new TypeError("Postgres would hold the first statement's locks while it waits for the next");
    }
    try {
      return await withDeadline(
        this.#run(statements[0], performance.now() + this.deadlineMs),
        this.deadlineMs,
      ) as Row[];
    } catch (error) {
      throw translate(error);
    }
  }

  /** In one message, which the server reads whole before it takes a lock, and on a connection with no request's deadline. */
  async script(statements: readonly string[]): Promise<void> {
    const { schema } = this.#target;
    let driver: Driver | undefined;
    try {
      driver = createDriver(this.#target, { ...await this.#open(), deadlineMs: SCRIPT_DEADLINE_MS });
      const path = schema ? [`set local search_path = ${quoteName(schema)}`] : [];
      await driver.unsafe(["set transaction isolation level read committed", ...path, ...statements].join(";\n"));
    } catch (error) {
      throw translate(error);
    } finally {
      await driver?.end({ timeout: 0 });
    }
  }

  get schema(): string | undefined {
    return this.#target.schema;
  }

  async close(): Promise<void> {
    this.#closed = true;
    await this.#pool?.driver.end({ timeout: 0.2 });
  }

  async #run(statement: Sql, giveUpAt: number): Promise<unknown[]> {
    const pool = this.#pool ?? await this.#open();
    for (let tries = 1;; tries++) {
      if (performance.now() >= giveUpAt) throw new DeadlineError("no turn within the deadline");
      try {
        return await this.#send(pool, statement);
      } catch (error) {
        const code = error instanceof postgres.PostgresError ? error.code : "";
        if (code === READ_ONLY) this.#reconnect(pool);
        if (!RETRIED.has(code) && (code !== READ_ONLY || tries > 1)) throw error;
        await sleep(Math.random() * Math.min(tries * 5, 50));
      }
    }
  }

  #send({ driver, pooled }: Pool, { text, values }: Sql): Promise<unknown[]> {
    const options = { prepare: values.length <= MAX_PREPARED_VALUES, simple: false };
    const query = driver.unsafe(text, values as postgres.SerializableParameter[], options);
    const { schema } = this.#target;
    if (!pooled || !schema) return query;
    return driver.batch([driver`select set_config('search_path', ${quoteName(schema)}, true)`, query])
      .then(([, rows]) => rows);
  }

  /** After a failover the same name leads to the new primary, but only for a new connection. Busy ones finish first. */
  #reconnect({ driver }: Pool): void {
    if (performance.now() - this.#reconnectedAt < RECONNECT_SPACING_MS) return;
    this.#reconnectedAt = performance.now();
    (driver as Driver & { close(): Promise<unknown> }).close();
  }
}

function translate(error: unknown): BatonError | SetupError {
  const code = error instanceof postgres.PostgresError ? error.code : "";
  if (code === UNTRANSLATABLE) {
    return invalidRequest([{
      field: "body",
      message: "has a character that this server's database, which is not UTF8, cannot hold",
    }]);
  }
  if (!MISCONFIGURED.has(code)) return unavailable("The database", error);
  const advice = "DATABASE_URL: Postgres refused. Check the user, password, database, parameters and privileges.";
  return new SetupError(advice, { cause: error });
}
