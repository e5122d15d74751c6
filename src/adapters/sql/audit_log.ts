import sql, { empty } from "sql-template-tag";
import type { AuditLog, AuditQuery } from "../../application/ports/audit_log.ts";
import { usernameKey } from "../../domain/accounts/username.ts";
import type { AuditEvent, AuditRecord } from "../../domain/audit/event.ts";
import type { Database } from "./database.ts";

export class SqlAuditLog implements AuditLog {
  readonly #database: Database;

  constructor(database: Database) {
    this.#database = database;
  }

  async append(event: AuditEvent, { isRepeat = false } = {}): Promise<void> {
    const { at, type, actor, address, userId, username, sessionId, detail } = event;
    const isNew = !isRepeat
      ? sql`true`
      : sql`not exists (select 1 from baton_audit where at = ${at} and type || '' = ${type}
      and coalesce(user_id, '') = ${userId ?? ""} and coalesce(session_id, '') = ${sessionId ?? ""}
      and coalesce(detail, '') = ${detail ?? ""})`;
    await this.#database.write(
      sql`insert into baton_audit (at, type, actor, address, user_id, username, username_key, session_id, detail)
        select cast(${at} as bigint), ${type}, ${actor}, ${address}, ${userId}, ${username}, ${
        username && usernameKey(username)
      },
          ${sessionId}, ${detail} where ${isNew}`,
    );
  }

  async list({ usernameKey: key, type, before = Number.MAX_SAFE_INTEGER, limit }: AuditQuery): Promise<AuditRecord[]> {
    // An expression has no index. SQLite would otherwise prefer that of the type, and scan everyone's logins.
    const typeColumn = key === undefined ? sql`type` : sql`type || ''`;
    const rows = await this.#database.read<AuditRecord>(
      sql`select id, at, type, actor, address, user_id as "userId", username, session_id as "sessionId", detail
        from baton_audit where id < ${before}
        ${key === undefined ? empty : sql`and username_key = ${key}`} ${type ? sql`and ${typeColumn} = ${type}` : empty}
        order by id desc limit ${limit}`,
    );
    return rows.map((row) => ({ ...row }));
  }
}
