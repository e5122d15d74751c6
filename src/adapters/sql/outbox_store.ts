import sql, { join, raw, type Sql } from "sql-template-tag";
import type { Backlog, OutboxStore } from "../../application/ports/outbox_store.ts";
import type { Message, MessageKind } from "../../domain/outbox/message.ts";
import type { Database } from "./database.ts";

const COLUMNS = raw(
  `id, kind, sealed_payload as "sealedPayload", created_at as "createdAt", due_at as "dueAt", tries, last_error as "lastError"`,
);

export function insertMessages(messages: readonly Message[], condition: Sql): Sql {
  const rows = messages.map(({ id, kind, sealedPayload, createdAt, dueAt }) =>
    sql`select ${id}, ${kind}, ${sealedPayload}, cast(${createdAt} as bigint), cast(${dueAt} as bigint), 0 where ${condition}`
  );
  return sql`insert into baton_outbox (id, kind, sealed_payload, created_at, due_at, tries) ${
    join(rows, " union all ")
  }`;
}

export class SqlOutboxStore implements OutboxStore {
  readonly #database: Database;

  constructor(database: Database) {
    this.#database = database;
  }

  async add(messages: readonly Message[]): Promise<void> {
    await this.#database.write(insertMessages(messages, sql`true`));
  }

  async claim(kind: MessageKind, { now, leaseUntil, limit }: Parameters<OutboxStore["claim"]>[1]): Promise<Message[]> {
    const due =
      sql`select id from baton_outbox where kind = ${kind} and due_at <= ${now} order by due_at limit ${limit}`;
    // Looked at first, so that an idle instance writes nothing.
    if ((await this.#database.read(due)).length === 0) return [];
    const rows = await this.#database.write<Message>(
      sql`with due as materialized (${due} ${this.#database.dialect.skipLocked})
        update baton_outbox set due_at = ${leaseUntil}, tries = tries + 1 where id in (select id from due) returning ${COLUMNS}`,
    );
    return rows.map((row) => ({ ...row }));
  }

  async remove(id: string): Promise<void> {
    await this.#database.write(sql`delete from baton_outbox where id = ${id}`);
  }

  async release(id: string, { dueAt, lastError }: Pick<Message, "dueAt" | "lastError">): Promise<void> {
    await this.#database.write(
      sql`update baton_outbox set due_at = ${dueAt}, last_error = ${lastError} where id = ${id}`,
    );
  }

  async retryAll(now: number): Promise<number> {
    const rows = await this.#database.write(
      sql`update baton_outbox set due_at = ${now}, created_at = ${now}, tries = 1 where last_error is not null returning id`,
    );
    return rows.length;
  }

  async list(limit: number): Promise<Message[]> {
    const rows = await this.#database.read<Message>(
      sql`select ${COLUMNS} from baton_outbox order by created_at limit ${limit}`,
    );
    return rows.map((row) => ({ ...row }));
  }

  async backlog(): Promise<Backlog[]> {
    const rows = await this.#database.read<Backlog>(
      sql`select kind, count(due_at) as waiting, count(*) - count(due_at) as failed from baton_outbox group by kind order by kind`,
    );
    return rows.map((row) => ({ ...row }));
  }
}
