import { DatabaseSync } from "node:sqlite";
import postgres from "postgres";
import { USER_COLUMNS, userValues } from "../../src/adapters/sql/user_rows.ts";
import { prepareDataDirectory } from "../../src/adapters/sqlite/data_directory.ts";
import type { User } from "../../src/domain/accounts/user.ts";
import type { Session } from "../../src/domain/sessions/session.ts";
import { packRetry, packSalt } from "../../src/domain/sessions/session_codec.ts";
import type { Deployment } from "./deployment.ts";

// Baton's SQL stores commit row by row, which would take many minutes for a million. Only seeding goes this way.

type Row = Record<string, string | number | null>;

export interface BulkSql extends AsyncDisposable {
  insert(table: string, rows: Row[]): Promise<void>;
  finish(): Promise<void>;
}

export function openBulkSql({ settings }: Deployment): BulkSql {
  if (settings.databaseUrl) return bulkPostgres(settings.databaseUrl);
  return bulkSqlite(prepareDataDirectory(settings.dataDir, settings.secret).databasePath);
}

export function userRows(users: User[]): Row[] {
  const columns = USER_COLUMNS.text.split(/,\s*/);
  return users.map((user) => Object.fromEntries(userValues(user).map((value, index) => [columns[index], value])));
}

export function sessionRow(session: Session): Row {
  return {
    id: session.id,
    user_id: session.userId,
    security_version: session.securityVersion,
    salt: packSalt(session),
    generation: session.generation,
    spent_at: JSON.stringify(session.spentAt),
    retry_key_hash: packRetry(session.retry),
    access_ttl_ms: session.accessTtlMs,
    created_at: session.createdAt,
    last_used_at: session.lastUsedAt,
    expires_at: session.expiresAt,
    deadline: session.deadline,
    address: session.address,
    user_agent: session.userAgent,
    sweep_at: session.expiresAt,
  };
}

/** Postgres works on one batch while the next is being made, so an error may surface a call late. */
function bulkPostgres(url: string): BulkSql {
  const sql = postgres(url, { max: 1 });
  let previous: Promise<unknown> = Promise.resolve();
  return {
    async insert(table, rows) {
      const columns = Object.keys(rows[0]).join(", ");
      const source = `json_populate_recordset(null::${table}, $1::text::json)`;
      const json = JSON.stringify(rows);
      await previous;
      previous = sql.unsafe(`insert into ${table} (${columns}) select ${columns} from ${source}`, [json], {
        prepare: true,
      })
        .execute();
      previous.catch(() => {});
    },
    finish: async () => void await previous,
    [Symbol.asyncDispose]: () => sql.end({ timeout: 0 }),
  };
}

function bulkSqlite(path: string): BulkSql {
  const database = new DatabaseSync(path);
  database.exec("pragma cache_size = -2000000; begin");
  return {
    insert(table, rows) {
      const columns = Object.keys(rows[0]);
      const statement = database.prepare(`insert into ${table} (${columns}) values (${columns.map(() => "?")})`);
      for (const row of rows) statement.run(...Object.values(row));
      return Promise.resolve();
    },
    finish: () => Promise.resolve(database.exec("commit; pragma wal_checkpoint(truncate)")),
    [Symbol.asyncDispose]: () => Promise.resolve(database.close()),
  };
}
