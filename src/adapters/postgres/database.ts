import postgres from "postgres";
import sql, { type Sql } from "sql-template-tag";
import { type BatonError, SetupError, unavailable } from "../../domain/errors.ts";
import type { Database, Dialect } from "../sql/database.ts";
import { STORE_DEADLINE_MS, withDeadline } from "../time/deadline.ts";
import { swapSessions } from "./session_swaps.ts";
import { postgresTarget } from "./url.ts";

const DIALECT: Dialect = {
  serialKey: "bigint generated always as identity primary key",
  sortedText: 'text collate "C"',
  // A rotation that finds room in its page writes no index entry.
  keyedTable: "with (fillfactor = 80)",
  nowMs: sql`cast(date_part('epoch', clock_timestamp()) * 1000 as bigint)`,
  findTable: (name) => sql`select 1 where to_regclass(${name}) is not null`,
  // The number spells "baton". The lock ends with the transaction, which is all that a pooler guarantees.
  migrationLock: [sql`select pg_advisory_xact_lock(422541930350)`],
  isAnyOf: (values) => sql`= any(${values}::text[])`,
  swapSessions,
};

/** Bulk statements differ in length from call to call, and each would stay prepared on the server. */
const MAX_PREPARED_VALUES = 20;

/** Wrong password, no such role, no such database, no privilege, no such parameter: trying again does not help. */
const MISCONFIGURED = new Set(["28P01", "28000", "3D000", "42501", "42704"]);

export class PostgresDatabase implements Database {
  readonly dialect: Dialect = DIALECT;
  readonly #pool: postgres.Sql<{ bigint: number }>;

  /** Connects on first use. The URL's parameters (`sslmode`, `sslrootcert`, `prepare`, `max`) go to the driver. */
  constructor(givenUrl: string) {
    const { url, pooled } = postgresTarget(givenUrl);
    const deadlineSeconds = STORE_DEADLINE_MS / 1000;
    try {
      this.#pool = postgres(url, {
        connection: { application_name: "baton" },
        // These free the connections of a server that has gone silent; `withDeadline` frees the request.
        connect_timeout: deadlineSeconds,
        query_timeout: deadlineSeconds,
        cancel_timeout: 1,
        // The default grows to 20 s, for which Baton would stay down after Postgres had come back.
        backoff: () => 0.1 + Math.random() * 0.2,
        // PgBouncer 1.18 also loses the replies to pipelined queries.
        ...pooled && { prepare: false, max_pipeline: 1 },
        onnotice: () => {},
        types: { bigint: { to: 20, from: [20], serialize: String, parse: Number } },
      });
    } catch (error) {
      throw new SetupError("DATABASE_URL has a parameter that cannot be used.", { cause: error });
    }
  }

  read<Row>(statement: Sql): Promise<Row[]> {
    return this.write(statement);
  }

  async write<Row>(...statements: Sql[]): Promise<Row[]> {
    const queries = statements.map(({ text, values }) =>
      this.#pool.unsafe(text, values as postgres.SerializableParameter[], {
        prepare: values.length <= MAX_PREPARED_VALUES,
        simple: false,
      })
    );
    try {
      const results = await withDeadline<unknown[]>(
        queries.length === 1 ? Promise.all(queries) : this.#pool.batch(queries),
      );
      return results.at(-1) as Row[];
    } catch (error) {
      throw translate(error);
    }
  }

  close(): Promise<void> {
    return this.#pool.end({ timeout: 0.2 });
  }
}

function translate(error: unknown): BatonError | SetupError {
  if (error instanceof postgres.PostgresError && MISCONFIGURED.has(error.code)) {
    return new SetupError(
      "DATABASE_URL: Postgres refused. Check the user, password, database, parameters and privileges.",
      {
        cause: error,
      },
    );
  }
  return unavailable("The database", error);
}
