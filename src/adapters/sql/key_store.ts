import sql, { raw, type Sql } from "sql-template-tag";
import type { KeyStore } from "../../application/ports/key_store.ts";
import type { SigningKey } from "../../domain/keys/signing_key.ts";
import type { Database } from "./database.ts";

export class SqlKeyStore implements KeyStore {
  readonly #database: Database;
  readonly #table: Sql;

  constructor(database: Database, table: `baton_${string}`) {
    this.#table = raw(table);
    this.#database = database;
  }

  async list(): Promise<SigningKey[]> {
    const rows = await this.#database.read<Omit<SigningKey, "publicJwk"> & { publicJwk: string }>(
      sql`select seq as "sequence", id, algorithm, public_jwk as "publicJwk", sealed_private_key as "sealedPrivateKey",
        created_at as "createdAt", activates_at as "activatesAt", revoked_at as "revokedAt" from ${this.#table} order by seq`,
    );
    return rows.map((row) => ({ ...row, publicJwk: JSON.parse(row.publicJwk) }));
  }

  async add(key: SigningKey): Promise<boolean> {
    const rows = await this.#database.write(
      sql`insert into ${this.#table} (seq, id, algorithm, public_jwk, sealed_private_key, created_at, activates_at, revoked_at)
        values (${key.sequence}, ${key.id}, ${key.algorithm}, ${JSON.stringify(key.publicJwk)}, ${key.sealedPrivateKey},
        ${key.createdAt}, ${key.activatesAt}, ${key.revokedAt}) on conflict do nothing returning id`,
    );
    return rows.length === 1;
  }

  async revoke(id: string, at: number): Promise<void> {
    await this.#database.write(
      sql`update ${this.#table} set revoked_at = ${at} where id = ${id} and revoked_at is null`,
    );
  }

  async reseal(id: string, sealedPrivateKey: string): Promise<void> {
    await this.#database.write(
      sql`update ${this.#table} set sealed_private_key = ${sealedPrivateKey} where id = ${id}`,
    );
  }
}
