import sql, { type Sql } from "sql-template-tag";
import { batchById, batched } from "../../../../adapters/sql/batch.ts";
import type { Database } from "../../../../adapters/sql/database.ts";
import { withMessages } from "../../../../adapters/sql/outbox_store.ts";
import { usernameKey } from "../../../../domain/accounts/username.ts";
import type { Message } from "../../../../domain/outbox/message.ts";
import type { ClientStore } from "../../application/client_store.ts";
import { type Client, LATER_TERMS } from "../../domain/client.ts";

export class SqlClientStore implements ClientStore {
  readonly #database: Database;
  readonly find: (id: string) => Promise<Client | null>;

  readonly findByClientId: (clientId: string) => Promise<Client | null>;

  constructor(database: Database) {
    this.#database = database;
    this.find = batchById((ids) => this.#select(sql`where id ${database.dialect.isAnyOf(ids)}`));
    this.findByClientId = batched(async (ids) => {
      const found = await this.#select(sql`where coalesce(client_id, id) ${database.dialect.isAnyOf(ids)}`);
      return ids.map((id) => found.find(({ clientId }) => clientId === id) ?? null);
    });
  }

  create({ id, clientId, revision, ...terms }: Client, messages?: readonly Message[]): Promise<boolean> {
    return this.#writeIf(
      sql`insert into baton_clients (id, client_id, name_key, revision, terms)
        values (${id}, ${clientId}, ${usernameKey(terms.name)}, ${revision}, ${
        JSON.stringify(terms)
      }) on conflict do nothing`,
      messages,
    );
  }

  list(): Promise<Client[]> {
    return this.#select(sql`order by name_key`);
  }

  replace({ id, clientId: _, revision, ...terms }: Client, messages?: readonly Message[]): Promise<boolean> {
    const key = usernameKey(terms.name);
    return this.#writeIf(
      sql`update baton_clients set name_key = ${key}, revision = ${revision}, terms = ${JSON.stringify(terms)}
        where id = ${id} and revision = ${revision - 1}
          and not exists (select 1 from baton_clients where name_key = ${key} and id <> ${id})`,
      messages,
    );
  }

  delete({ id, revision }: Client, messages?: readonly Message[]): Promise<boolean> {
    return this.#writeIf(sql`delete from baton_clients where id = ${id} and revision = ${revision}`, messages);
  }

  async #select(clauses: Sql): Promise<Client[]> {
    const rows = await this.#database.read<{ id: string; clientId: string; revision: number; terms: string }>(
      sql`select id, coalesce(client_id, id) as "clientId", revision, terms from baton_clients ${clauses}`,
    );
    return rows.map(({ terms, ...row }) => ({ ...LATER_TERMS, ...JSON.parse(terms), ...row }));
  }

  async #writeIf(statement: Sql, messages: readonly Message[] = []): Promise<boolean> {
    const after = withMessages(messages);
    const rows = await this.#database.write(
      ...this.#database.dialect.compound(() => sql`${statement} returning id`, { after }),
    );
    return rows.length === 1;
  }
}
