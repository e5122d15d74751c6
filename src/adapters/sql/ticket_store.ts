import sql from "sql-template-tag";
import type { TicketStore } from "../../application/ports/ticket_store.ts";
import type { Ticket } from "../../domain/tickets/ticket.ts";
import type { Database } from "./database.ts";

interface TicketRow {
  purpose: string;
  expires_at: number;
  user_id: string | null;
  security_version: number;
  payload: string;
}

export class SqlTicketStore implements TicketStore {
  readonly #database: Database;

  constructor(database: Database) {
    this.#database = database;
  }

  async add({ hash, purpose, expiresAt, owner, payload }: Ticket): Promise<boolean> {
    const rows = await this.#database.write(
      sql`insert into baton_tickets (id, purpose, expires_at, user_id, security_version, payload) values (${hash}, ${purpose},
        ${expiresAt}, ${owner?.userId ?? null}, ${owner?.securityVersion ?? null}, ${JSON.stringify(payload)})
        on conflict (id) do nothing returning id`,
    );
    return rows.length === 1;
  }

  async find(hash: string): Promise<Ticket | null> {
    const [row] = await this.#database.read<TicketRow>(
      sql`select purpose, expires_at, user_id, security_version, payload from baton_tickets where id = ${hash}`,
    );
    if (!row) return null;
    const owner = row.user_id === null ? null : { userId: row.user_id, securityVersion: row.security_version };
    return { hash, purpose: row.purpose, expiresAt: row.expires_at, owner, payload: JSON.parse(row.payload) };
  }

  async remove(hash: string): Promise<boolean> {
    return (await this.#database.write(sql`delete from baton_tickets where id = ${hash} returning id`)).length === 1;
  }
}
