import { type PostgresServer, startPostgres } from "../../tests/support/postgres.ts";
import { tempDirectory } from "../../tests/support/process.ts";
import { type RedisServer, startRedis } from "../../tests/support/redis.ts";
import type { Variables } from "../../tests/support/service.ts";
import { pause } from "./interrupt.ts";

export const STORE_NAMES = { redis: "Redis with Postgres", postgres: "Postgres alone", sqlite: "SQLite" } as const;
export type StoreKind = keyof typeof STORE_NAMES;

export const POSTGRES_SETTINGS = ["fsync=on", "synchronous_commit=on"];
export const REDIS_SETTINGS = ["appendonly yes", "appendfsync everysec"];

export interface Stores extends AsyncDisposable {
  postgres?: PostgresServer;
  redis?: RedisServer;
  /** What points Baton or a peer at them. */
  variables: Variables;
}

/** `countStatements` loads pg_stat_statements, which costs a little and so is left out of the races. */
export async function startStores(kind: StoreKind, { countStatements = false } = {}): Promise<Stores> {
  await using stack = new AsyncDisposableStack();
  const settings = [...POSTGRES_SETTINGS, ...countStatements ? ["shared_preload_libraries=pg_stat_statements"] : []];
  const postgres = kind === "sqlite" ? undefined : stack.use(await startPostgres({ settings }));
  const redis = kind === "redis" ? stack.use(await startRedis({ config: REDIS_SETTINGS })) : undefined;
  if (countStatements) await postgres?.query("create extension pg_stat_statements");
  const variables: Variables = {
    ...postgres ? { DATABASE_URL: postgres.url } : { BATON_DATA_DIR: stack.use(tempDirectory()).path },
    ...redis && { REDIS_URL: redis.url },
  };
  return Object.assign(stack.move(), { postgres, redis, variables });
}

/** Does now the upkeep that seeding has made due, which would otherwise fall into someone's round. */
export async function settle({ postgres, redis }: Stores): Promise<void> {
  await postgres?.query("vacuum analyze");
  await postgres?.query("checkpoint");
  for (let tries = 0; redis && await redisStatistic(redis, "aof_rewrite_in_progress") > 0; tries++) {
    if (tries === 600) throw new Error("Redis does not finish rewriting its log");
    await pause(200);
  }
}

export async function redisStatistic(redis: RedisServer, name: string): Promise<number> {
  const match = new RegExp(`^${name}:(\\d+)`, "m").exec(await redis.command("INFO"));
  if (!match) throw new Error(`Redis does not report ${name}`);
  return Number(match[1]);
}
