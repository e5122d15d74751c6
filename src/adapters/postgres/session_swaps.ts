import sql, { type Sql } from "sql-template-tag";
import { packRetry } from "../../domain/sessions/session_codec.ts";
import type { SessionSwap } from "../sql/database.ts";

/** Rows that are locked are skipped: two batches that waited for each other's rows would deadlock. */
export function swapSessions(swaps: readonly SessionSwap[], isInTime: Sql): Sql {
  const given = JSON.stringify(swaps.map(({ next, generation }) => ({
    id: next.id,
    expected: generation,
    generation: next.generation,
    spent_at: JSON.stringify(next.spentAt),
    retry_key_hash: packRetry(next.retry),
    access_ttl_ms: next.accessTtlMs,
    last_used_at: next.lastUsedAt,
    expires_at: next.expiresAt,
  })));
  const ids = swaps.map(({ next }) => next.id);
  return sql`with free as materialized
      (select id from baton_sessions where id = any(${ids}::text[]) for no key update skip locked)
    update baton_sessions s set generation = g.generation, spent_at = g.spent_at, retry_key_hash = g.retry_key_hash,
      access_ttl_ms = g.access_ttl_ms, last_used_at = g.last_used_at, expires_at = g.expires_at
    from free join json_to_recordset(${given}::text::json) as g (id text, expected bigint, generation bigint,
      spent_at text, retry_key_hash text, access_ttl_ms bigint, last_used_at bigint, expires_at bigint) using (id)
    where s.id = any(${ids}::text[]) and s.id = free.id and s.generation = g.expected and ${isInTime} returning s.id`;
}
