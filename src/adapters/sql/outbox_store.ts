import sql, { join, raw, type Sql } from "sql-template-tag";
import type { Backlog, OutboxStore, Outcome, Queue } from "../../application/ports/outbox_store.ts";
import type { Message } from "../../domain/outbox/message.ts";
import type { Database, Surroundings } from "./database.ts";

const COLUMNS = raw(
  `id, kind, receiver, sealed_payload as "sealedPayload", created_at as "createdAt", due_at as "dueAt", tries, last_error as "lastError"`,
);

const ROWS_PER_WRITE = 500;

/** For `Surroundings.after`. */
export function withMessages(messages: readonly Message[]): Surroundings["after"] {
  return messages.length > 0 ? (ifChanged) => insertMessages(messages, ifChanged) : undefined;
}

/** Not a union of selects, of which SQLite takes only 500. */
function insertMessages(messages: readonly Message[], condition: Sql): Sql {
  const rows = messages.map(({ id, kind, receiver, sealedPayload, createdAt, dueAt }) =>
    sql`(${id}, ${kind}, ${receiver}, ${sealedPayload}, cast(${createdAt} as bigint), cast(${dueAt} as bigint), 0)`
  );
  return sql`insert into baton_outbox (id, kind, receiver, sealed_payload, created_at, due_at, tries)
    select * from (values ${join(rows)}) as given where ${condition}`;
}

export class SqlOutboxStore implements OutboxStore {
  readonly #database: Database;

  constructor(database: Database) {
    this.#database = database;
  }

  async add(messages: readonly Message[]): Promise<void> {
    for (let start = 0; start < messages.length; start += ROWS_PER_WRITE) {
      await this.#database.write(insertMessages(messages.slice(start, start + ROWS_PER_WRITE), sql`true`));
    }
  }

  async queues(): Promise<(Queue & { dueAt: number })[]> {
    const rows = await this.#database.read<Queue & { dueAt: number }>(
      // One seek in the index for each queue, however long it is.
      sql`with recursive queues (kind, receiver) as (
          select * from (select kind, receiver from baton_outbox order by kind, receiver limit 1) as head
          union all
          select o.kind, o.receiver from queues q join baton_outbox o on o.id = coalesce(
            (select id from baton_outbox where kind = q.kind and receiver > q.receiver order by kind, receiver limit 1),
            (select id from baton_outbox where kind > q.kind order by kind, receiver limit 1)))
        select * from (select kind, receiver,
          (select min(due_at) from baton_outbox where kind = q.kind and receiver = q.receiver) as "dueAt" from queues q
        ) as found where "dueAt" is not null`,
    );
    return rows.map((row) => ({ ...row }));
  }

  async claim(
    { kind, receiver }: Queue,
    { now, leaseUntil, limit }: Parameters<OutboxStore["claim"]>[1],
  ): Promise<Message[]> {
    const due = sql`select id from baton_outbox where kind = ${kind} and receiver = ${receiver} and due_at <= ${now}
      order by due_at limit ${limit}`;
    const rows = await this.#database.write<Message>(
      sql`with due as materialized (${due} ${this.#database.dialect.skipLocked})
        update baton_outbox set due_at = ${leaseUntil}, tries = tries + 1 where id in (select id from due) returning ${COLUMNS}`,
    );
    return rows.map((row) => ({ ...row }));
  }

  async remove(id: string): Promise<void> {
    await this.#database.write(sql`delete from baton_outbox where id = ${id}`);
  }

  async renew(id: string, { sealedPayload, dueAt }: Pick<Message, "sealedPayload" | "dueAt">): Promise<void> {
    await this.#database.write(
      sql`update baton_outbox set sealed_payload = ${sealedPayload}, due_at = ${dueAt} where id = ${id}`,
    );
  }

  async release(id: string, { dueAt, lastError, userId }: Outcome): Promise<void> {
    await this.#database.write(
      sql`update baton_outbox set due_at = ${dueAt}, last_error = ${lastError}, user_id = ${userId ?? null}
        where id = ${id}`,
    );
  }

  async failedFor(userId: string, limit: number): Promise<Message[]> {
    const rows = await this.#database.read<Message>(
      sql`select ${COLUMNS} from baton_outbox where user_id = ${userId} order by created_at desc limit ${limit}`,
    );
    return rows.map((row) => ({ ...row }));
  }

  async failedUsers(limit: number): Promise<string[]> {
    const rows = await this.#database.read<{ id: string }>(
      sql`select distinct user_id as id from baton_outbox where user_id is not null limit ${limit}`,
    );
    return rows.map(({ id }) => id);
  }

  async retryAll(now: number, finalKinds: readonly string[] = []): Promise<number> {
    const rows = await this.#database.write(
      sql`update baton_outbox set due_at = ${now}, created_at = ${now}, tries = 1 where last_error is not null
        and not (due_at is null and kind ${this.#database.dialect.isAnyOf(finalKinds)}) returning id`,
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
