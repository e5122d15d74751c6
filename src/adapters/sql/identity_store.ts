import sql from "sql-template-tag";
import type { IdentityClaim, IdentityStore } from "../../application/ports/identity_store.ts";
import type { Database } from "./database.ts";

export class SqlIdentityStore implements IdentityStore {
  readonly #database: Database;

  constructor(database: Database) {
    this.#database = database;
  }

  async find(key: string): Promise<IdentityClaim | null> {
    const [row] = await this.#database.read<IdentityClaim>(
      sql`select user_id as "userId", claimed_at as "claimedAt" from baton_identities where id = ${key}`,
    );
    return row ? { ...row } : null;
  }

  async claim(key: string, { userId, claimedAt }: IdentityClaim, replacing: IdentityClaim | null): Promise<boolean> {
    const rows = await this.#database.write(
      sql`insert into baton_identities as i (id, user_id, claimed_at) values (${key}, ${userId}, ${claimedAt})
        on conflict (id) do update set user_id = excluded.user_id, claimed_at = excluded.claimed_at
        where i.user_id = ${replacing?.userId ?? ""} and i.claimed_at = ${replacing?.claimedAt ?? 0} returning id`,
    );
    return rows.length === 1;
  }

  async release(key: string, { userId, claimedAt }: IdentityClaim): Promise<void> {
    await this.#database.write(
      sql`delete from baton_identities where id = ${key} and user_id = ${userId} and claimed_at <= ${claimedAt}`,
    );
  }

  async hasAny(keyPrefix: string): Promise<boolean> {
    const [row] = await this.#database.read<{ id: string }>(
      sql`select id from baton_identities where id >= ${keyPrefix} order by id limit 1`,
    );
    return row?.id.startsWith(keyPrefix) ?? false;
  }
}
