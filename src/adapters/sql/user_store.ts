import sql, { empty, join, type Sql } from "sql-template-tag";
import type {
  FoundUsers,
  UserQuery,
  UserSearch,
  UserStore,
  WriteCondition,
} from "../../application/ports/user_store.ts";
import { emailTaken, type User, usernameTaken } from "../../domain/accounts/user.ts";
import { LastOwner } from "../../domain/accounts/membership.ts";
import { describeError } from "../log/logger.ts";
import { batchById } from "./batch.ts";
import { breaksForeignKey, type Database } from "./database.ts";
import { storedEmailKeys } from "./email_keys.ts";
import { indexNames } from "./name_index.ts";
import { withMessages } from "./outbox_store.ts";
import { derivedColumns, SELECT_USERS, toUser, USER_COLUMNS, type UserRow, userValues } from "./user_rows.ts";
import { searchByIndex } from "./user_search.ts";

export class SqlUserStore implements UserStore {
  readonly #database: Database;
  readonly findById: (id: string) => Promise<User | null>;

  constructor(database: Database) {
    this.#database = database;
    this.findById = batchById((ids) => this.#select(sql`where id ${database.dialect.isAnyOf(ids)}`));
  }

  async create(user: User, condition?: WriteCondition): Promise<boolean> {
    if ((await this.#ownersOfAddress(user)).length > 0) return false;
    const values = join(userValues(user));
    return this.#writeIf(
      sql`insert into baton_users (${USER_COLUMNS}) values (${values}) on conflict do nothing`,
      condition,
    );
  }

  async findByEmail(email: string, limit: number): Promise<User[]> {
    const keys = join(storedEmailKeys(email));
    const verified = await this.#select(sql`where verified_email_key in (${keys})`);
    if (verified.length >= limit) return verified.slice(0, limit);
    const others = await this.#select(sql`where email_key in (${keys}) and verified_email_key is null limit ${limit}`);
    return [...verified, ...others].slice(0, limit);
  }

  async findByKey(key: string): Promise<User | null> {
    return (await this.#select(sql`where username_key = ${key}`))[0] ?? null;
  }

  async replace(next: User, condition?: WriteCondition): Promise<boolean> {
    const { profile, connections, removals, key, emailKey, verifiedEmailKey } = derivedColumns(next);
    const owners = await this.#ownersOfAddress(next);
    const heldKey = owners.find(({ id }) => id === next.id)?.key;
    if (owners.length > 0 && !heldKey) throw emailTaken();
    return this.#writeIf(
      sql`update baton_users set username = ${next.username}, username_key = ${key}, profile = ${profile},
        connections = ${connections}, removals = ${removals},
        email_key = ${emailKey}, verified_email_key = ${heldKey ?? verifiedEmailKey},
        password_hash = ${next.passwordHash}, roles = ${JSON.stringify(next.roles)},
        enabled = ${Number(next.enabled)}, security_version = ${next.securityVersion}, revision = ${next.revision},
        reset_token_hash = ${next.passwordReset?.tokenHash ?? null},
        reset_expires_at = ${next.passwordReset?.expiresAt ?? null}
        where id = ${next.id} and revision = ${next.revision - 1}`,
      condition,
    ).catch((error: unknown) => {
      const violated = /unique constraint.*(username_key|verified_email)/i.exec(describeError(error))?.[1];
      throw !violated ? error : violated === "username_key" ? usernameTaken() : emailTaken();
    });
  }

  delete(user: User, condition?: WriteCondition): Promise<boolean> {
    return this.#writeIf(sql`delete from baton_users where id = ${user.id} and revision = ${user.revision}`, condition)
      .catch((error: unknown) => Promise.reject(breaksForeignKey(error) ? new LastOwner() : error));
  }

  async raiseVersions(ids: readonly string[]): Promise<void> {
    await this.#database.write(
      sql`update baton_users set security_version = security_version + 1, revision = revision + 1,
        indexed_revision = indexed_revision + 1,
        reset_token_hash = null, reset_expires_at = null where id ${this.#database.dialect.isAnyOf(ids)}`,
    );
  }

  list({ prefix, after, limit }: UserQuery): Promise<User[]> {
    // One lower bound, not two: SQLite starts an index scan from only one of them.
    const start = after.startsWith(prefix) ? sql`> ${after}` : sql`>= ${prefix} and username_key > ${after}`;
    return this.#select(
      sql`where username_key ${start} and username_key < ${`${prefix}\u{10FFFF}`} order by username_key limit ${limit}`,
    );
  }

  search(query: UserSearch): Promise<FoundUsers> {
    return searchByIndex(this.#database, query);
  }

  updateIndex(): Promise<boolean> {
    return indexNames(this.#database);
  }

  async count(): Promise<number> {
    const [{ count }] = await this.#database.read<{ count: number }>(
      sql`select (select count(*) from baton_users) - (select count(*) from baton_imports i
        cross join baton_users u where u.import_id = i.id) as count`,
    );
    return count;
  }

  listById({ after, limit }: { after: string; limit: number }): Promise<User[]> {
    return this.#select(sql`where id > ${after} order by id limit ${limit}`);
  }

  async findEnabledWithRole(roles: readonly string[], exceptId: string): Promise<User | null> {
    // The partial index leaves out the users who have only the default role, which is nearly all of them.
    const stored = await this.#database.read<{ roles: string }>(
      sql`select distinct roles from baton_users where roles <> '["user"]'`,
    );
    for (const list of [...stored.map((row) => row.roles), '["user"]']) {
      if (!(JSON.parse(list) as string[]).some((role) => roles.includes(role))) continue;
      const indexed = list === '["user"]' ? sql`` : sql`and roles <> '["user"]'`;
      const [user] = await this.#select(
        sql`where roles = ${list} ${indexed} and enabled = 1 and id <> ${exceptId} limit 1`,
      );
      if (user) return user;
    }
    return null;
  }

  /** Only for an address that has two keys, which the unique index cannot hold together. No one newly gets the older. */
  async #ownersOfAddress({ email, emailVerified }: User): Promise<{ id: string; key: string }[]> {
    const keys = email && emailVerified ? storedEmailKeys(email) : [];
    if (keys.length < 2) return [];
    return await this.#database.read(
      sql`select id, verified_email_key as key from baton_users where verified_email_key in (${join(keys)})`,
    );
  }

  async #select(clauses: Sql): Promise<User[]> {
    return (await this.#database.read<UserRow>(sql`${SELECT_USERS} ${clauses}`)).map(toUser);
  }

  async #writeIf(statement: Sql, { witness, messages = [] }: WriteCondition = {}): Promise<boolean> {
    const { compound, latestVersion } = this.#database.dialect;
    const witnessed = (held: Sql): Sql =>
      !witness ? empty : sql`and exists (select 1 from baton_users w where w.id = ${witness.id}
        and w.revision = ${witness.revision} and exists (select 1 from ${held}) ${latestVersion})`;
    const rows = await this.#database.write(...compound((held) => sql`${statement} ${witnessed(held)} returning id`, {
      // Takes turns with other guarded writes. In Postgres, two that witness each other would otherwise both pass.
      lock: witness &&
        { table: "baton_counters", set: sql`value = value + 1`, where: sql`name = 'guarded_user_writes'` },
      after: withMessages(messages),
    }));
    return rows.length === 1;
  }
}
