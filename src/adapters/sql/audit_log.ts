import sql, { empty, join, type Sql } from "sql-template-tag";
import type { AuditLog, AuditQuery, DailyCount } from "../../application/ports/audit_log.ts";
import { usernameKey } from "../../domain/accounts/username.ts";
import type { AuditEvent, AuditRecord } from "../../domain/audit/event.ts";
import type { Database } from "./database.ts";

export class SqlAuditLog implements AuditLog {
  readonly #database: Database;

  constructor(database: Database) {
    this.#database = database;
  }

  async append(event: AuditEvent, { isRepeat = false } = {}): Promise<void> {
    const { at, type, actor, actorId = null, address, userId, username, sessionId, detail } = event;
    const isNew = !isRepeat
      ? sql`true`
      : sql`not exists (select 1 from baton_audit where at = ${at} and type || '' = ${type}
      and coalesce(user_id, '') = ${userId ?? ""} and coalesce(session_id, '') = ${sessionId ?? ""}
      and coalesce(detail, '') = ${detail ?? ""})`;
    await this.#database.write(
      sql`insert into baton_audit (at, type, actor, actor_id, address, user_id, username, username_key, session_id, detail)
        select cast(${at} as bigint), ${type}, ${actor}, ${actorId}, ${address}, ${userId}, ${username}, ${
        username && usernameKey(username)
      },
          ${sessionId}, ${detail} where ${isNew}`,
    );
  }

  async list({ actors, ...query }: AuditQuery): Promise<AuditRecord[]> {
    // One at a time, since an index gives the order of only one.
    const lists = await Promise.all(
      (actors ? [...new Set(actors)] : [undefined]).map((actor) => this.#select(query, actor)),
    );
    return lists.flat().sort((a, b) => b.id - a.id).slice(0, query.limit);
  }

  async countByDay(from: number): Promise<DailyCount[]> {
    const rows = await this.#database.read<DailyCount>(
      sql`select at / 86400000 as day, type || '' as type, count(*) as count from baton_audit
        ${this.#database.dialect.name === "sqlite" ? sql`indexed by baton_audit_by_day` : empty}
        where type in ('login', 'login_failed', 'token_reused') and at >= ${from} group by 1, 2`,
    );
    return rows.map((row) => ({ ...row }));
  }

  async #select(query: AuditQuery, actor: string | undefined): Promise<AuditRecord[]> {
    const { usernameKey: key, userId, type, from, to, before = Number.MAX_SAFE_INTEGER, limit } = query;
    // An expression has no index. SQLite would otherwise prefer that of the type, and scan everyone's logins.
    const typeColumn = (key ?? userId ?? actor) === undefined ? sql`type` : sql`type || ''`;
    const tests: [Sql, string | number | undefined][] = [
      [sql`id <`, before],
      [sql`username_key =`, key],
      [sql`user_id =`, userId],
      [sql`coalesce(actor_id, actor) =`, actor],
      [sql`${typeColumn} =`, type],
      [sql`at >=`, from],
      [sql`at <=`, to],
    ];
    const conditions = tests.filter(([, value]) => value !== undefined).map(([test, value]) => sql`${test} ${value}`);
    const rows = await this.#database.read<Omit<AuditRecord, "actorId"> & { actorId: string | null }>(
      sql`select id, at, type, actor, actor_id as "actorId", address, user_id as "userId", username,
          session_id as "sessionId", detail
        from baton_audit where ${join(conditions, " and ")} order by id desc limit ${limit}`,
    );
    return rows.map(({ actorId, ...row }) => ({ ...row, ...actorId && { actorId } }));
  }
}
