import { writeFileSync } from "node:fs";
import process from "node:process";
import { Redis } from "ioredis";
import pg from "pg";

// What the peers share. Each runs twice, to seed and then to serve, so that seeding adds nothing to its memory.

export const PORT: number = Number(process.env.PORT);
export const ORIGIN: string = `http://127.0.0.1:${PORT}`;
export const SEEDING: boolean = process.env.TOKENS_FILE !== undefined;
export const SESSIONS: number = Number(process.env.SESSIONS);
export const SESSIONS_PER_USER: number = Number(process.env.SESSIONS_PER_USER);

/** Baton's defaults. */
export const ACCESS_TTL_SECONDS = 15 * 60;
export const REFRESH_TTL_SECONDS = 14 * 86_400;
export const SESSION_TTL_SECONDS = 90 * 86_400;
export const GRACE_SECONDS = 10;

/** Commands of one turn of the event loop share a write, as they do in Baton's client. */
export function connectRedis(): Redis {
  return new Redis(process.env.REDIS_URL!, { enableAutoPipelining: true });
}

/** Idle connections stay open, or each round would begin by reconnecting. */
export function connectPostgres(): pg.Pool {
  return new pg.Pool({ connectionString: process.env.DATABASE_URL, idleTimeoutMillis: 0 });
}

/** Writes one credential a line, and exits. */
export async function seed(openSession: (index: number) => Promise<string>): Promise<never> {
  const tokens: string[] = [];
  for (let start = 0; start < SESSIONS; start += 100) {
    const length = Math.min(100, SESSIONS - start);
    tokens.push(...await Promise.all(Array.from({ length }, (_, offset) => openSession(start + offset))));
  }
  writeFileSync(process.env.TOKENS_FILE!, tokens.join("\n"));
  process.exit(0);
}
