import { clearInterval, setInterval } from "node:timers";
import { setTimeout as sleep } from "node:timers/promises";
import sql, { type Sql } from "sql-template-tag";
import type { Database } from "../../../../adapters/sql/database.ts";
import { storedEmailKeys } from "../../../../adapters/sql/email_keys.ts";
import { addNames } from "../../../../adapters/sql/name_index.ts";
import { USER_COLUMNS, USER_FROM_JSON, userValues, VISIBLE_USERS } from "../../../../adapters/sql/user_rows.ts";
import type { Clock } from "../../../../application/ports/clock.ts";
import { emailKey } from "../../../../domain/accounts/email.ts";
import type { User } from "../../../../domain/accounts/user.ts";
import type { Holder, ImportDraft, UserImports, Waiting } from "../../application/user_imports.ts";
import { clearAbandonedImports, clearImport, WRITE_GAP_MS } from "./abandoned_imports.ts";

const RETRY_MS = 250;
const HEARTBEAT_MS = 1000;
const IDLE_MS = 3;

export interface ImportDialect {
  /** Tells a planner that goes by statistics how much the table has grown. */
  analyze?: Sql;
}

export class SqlUserImports implements UserImports {
  readonly #database: Database;
  readonly #clock: Clock;
  readonly #dialect: ImportDialect;

  constructor(database: Database, clock: Clock, dialect: ImportDialect) {
    this.#database = database;
    this.#clock = clock;
    this.#dialect = dialect;
  }

  async begin({ signal, onWait }: Waiting = {}): Promise<ImportDraft> {
    const id = crypto.randomUUID().slice(-12);
    for (let tries = 0;; tries++) {
      signal?.throwIfAborted();
      const rows = await this.#database.write(
        sql`insert into baton_imports (id, touched_at) values (${id}, ${this.#clock.now()})
          on conflict do nothing returning id`,
      );
      if (rows.length === 1) return new SqlDraft(this.#database, this.#clock, { id, dialect: this.#dialect });
      if (tries === 0) onWait?.();
      else await sleep(RETRY_MS);
      await clearAbandonedImports(this.#database, this.#clock.now(), signal);
    }
  }

  async findHolders({ ids, keys, emailKeys }: Parameters<UserImports["findHolders"]>[0]): Promise<Holder[]> {
    const { isAnyOf } = this.#database.dialect;
    const holders = sql`select id, username, verified_email_key as "verifiedEmailKey" from ${VISIBLE_USERS}`;
    const found = await this.#database.read<Holder>(
      sql`${holders} where id ${isAnyOf(ids)} union ${holders} where username_key ${isAnyOf(keys)}
        union ${holders} where verified_email_key is not null and verified_email_key ${
        isAnyOf(emailKeys.flatMap(storedEmailKeys))
      }`,
    );
    return found.map((one) => ({ ...one, verifiedEmailKey: one.verifiedEmailKey && emailKey(one.verifiedEmailKey) }));
  }
}

class SqlDraft implements ImportDraft {
  readonly #database: Database;
  readonly #clock: Clock;
  readonly #id: string;
  readonly #isOpen: Sql;
  readonly #dialect: ImportDialect;
  readonly #heartbeat: ReturnType<typeof setInterval>;
  #gap: Promise<void> | undefined;

  constructor(database: Database, clock: Clock, { id, dialect }: { id: string; dialect: ImportDialect }) {
    this.#database = database;
    this.#clock = clock;
    this.#id = id;
    this.#dialect = dialect;
    this.#isOpen = sql`id = ${id} and abandoned = 0`;
    // A pipe may be silent for minutes. A beat that fails needs no handling: the next write finds out what followed.
    this.#heartbeat = setInterval(() => database.write(this.#touch()).catch(() => {}), HEARTBEAT_MS).unref();
  }

  async add(users: readonly User[]): Promise<Set<string> | null> {
    const openRow = sql`select 1 from baton_imports where ${this.#isOpen}`;
    // One parameter for all: Postgres takes longer to plan a list of values than to insert it.
    const given = this.#database.dialect.elementsOf(JSON.stringify(users.map(userValues)));
    // Making a batch ready can outlast the gap, and a Deno that never idles does not hear Ctrl-C.
    await Promise.all([this.#gap, sleep(IDLE_MS)]);
    const added = await this.#database.write<{ id: string }>(
      // The touch locks the import's row, so it cannot be cleared between the test and the insert.
      ...this.#database.dialect.compound(
        (held) =>
          sql`insert into baton_users (${USER_COLUMNS}, indexed_revision, import_id)
            select ${USER_FROM_JSON}, 0, ${this.#id} from ${given} where exists (select 1 from ${held})
            on conflict do nothing returning id`,
        {
          lock: { table: "baton_imports", set: sql`touched_at = ${this.#clock.now()}`, where: this.#isOpen },
        },
      ),
    );
    const ids = new Set(added.map(({ id }) => id));
    await addNames(this.#database, users.filter(({ id }) => ids.has(id)));
    this.#gap = sleep(WRITE_GAP_MS);
    return ids.size < users.length && (await this.#database.read(openRow)).length === 0 ? null : ids;
  }

  async commit(): Promise<boolean> {
    // If this fails, lists are slow only until the database gets round to it by itself.
    if (this.#dialect.analyze) await this.#database.write(this.#dialect.analyze).catch(() => {});
    await this.#end();
    return (await this.#database.write(sql`delete from baton_imports where ${this.#isOpen} returning id`)).length === 1;
  }

  async discard(): Promise<void> {
    await this.#end();
    await clearImport(this.#database, this.#id);
  }

  #touch(): Sql {
    return sql`update baton_imports set touched_at = ${this.#clock.now()} where ${this.#isOpen}`;
  }

  async #end(): Promise<void> {
    clearInterval(this.#heartbeat);
    await this.#gap;
  }
}
