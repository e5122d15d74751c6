import postgres from "postgres";
import type { PostgresTarget } from "./url.ts";

export type Driver = postgres.Sql<{ bigint: number }>;

/** How a server turned out to be reachable. */
export interface Approach {
  /** Behind a pooler, nothing outlasts a transaction: no prepared statement, and no setting. */
  pooled: boolean;
  tls: boolean;
}

export interface Pool extends Approach {
  driver: Driver;
}

/** What Baton's statements count on, whatever the database's defaults are. A pooler refuses or ignores these. */
const SESSION_SETTINGS = {
  default_transaction_isolation: "read committed",
  idle_in_transaction_session_timeout: 5000,
  // Every statement has an index. A plan that was prepared while a table was empty would go on scanning it whole.
  enable_seqscan: "off",
  // The penalty that the line above puts on a scan of a one-row table would otherwise start the compiler.
  jit: "off",
} as const;

/** A distant server takes some eight round trips to connect to, and a later request gains by waiting them out. */
const MIN_CONNECT_SECONDS = 5;

/** Connects on first use. The URL's parameters (`sslmode`, `sslrootcert`, `max`) go to the driver. */
export function createDriver(
  target: PostgresTarget,
  { pooled, tls, deadlineMs }: Approach & { deadlineMs: number },
): Driver {
  const searchPath = target.schema && { search_path: quoteName(target.schema) };
  const driver = postgres(target.url, {
    connection: { application_name: "baton", ...!pooled && { ...SESSION_SETTINGS, ...searchPath } },
    ssl: target.tls ?? (target.prefersTls && tls ? "prefer" : undefined),
    // These free the connections of a server that has gone silent; `withDeadline` frees the request.
    connect_timeout: Math.max(MIN_CONNECT_SECONDS, Math.min(deadlineMs / 1000, 15)),
    query_timeout: deadlineMs / 1000,
    cancel_timeout: 1,
    // The default grows to 20 s, for which Baton would stay down after Postgres had come back.
    backoff: () => 0.1 + Math.random() * 0.2,
    // PgBouncer 1.18 also loses the replies to pipelined queries.
    ...pooled && { prepare: false, max_pipeline: 1 },
    onnotice: () => {},
    types: { bigint: { to: 20, from: [20], serialize: String, parse: Number } },
  });
  if (target.passfile) Object.assign(driver.options, { passfile: target.passfile });
  return driver;
}

/** Tries the fastest approach first, so that a direct connection costs one more query and no more connections. */
export async function openPool(
  target: PostgresTarget,
  deadlineMs: number,
  approach: Approach = { pooled: target.pooled, tls: true },
): Promise<Pool> {
  const driver = createDriver(target, { ...approach, deadlineMs });
  let failure: unknown;
  // A pooler makes up the process id that it greets a client with.
  const reply = await driver.unsafe("select pg_backend_pid() as pid").catch((error: unknown) => void (failure = error));
  if (reply && (approach.pooled || reply[0].pid === reply.state.pid)) return { ...approach, driver };
  driver.end({ timeout: 0 });
  const next = reply ? { ...approach, pooled: true } : fallback(failure, approach, target);
  if (!next) throw failure;
  return openPool(target, deadlineMs, next).catch((error: unknown) => {
    // A refusal of plain text would hide why the first try failed.
    throw next.tls === approach.tls ? error : failure;
  });
}

function fallback(error: unknown, approach: Approach, { prefersTls }: PostgresTarget): Approach | undefined {
  if (!(error instanceof Error)) return undefined;
  const code = "code" in error ? String(error.code) : "";
  if (!approach.pooled && /startup parameter|unsupported|not supported/i.test(error.message)) {
    return { ...approach, pooled: true };
  }
  // As libpq does, for a server that offers TLS but admits this client only without it.
  if (prefersTls && approach.tls && /^28000$|SSL|TLS/.test(code)) return { ...approach, tls: false };
}

export function quoteName(name: string): string {
  return `"${name.replaceAll('"', '""')}"`;
}
