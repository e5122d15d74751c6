import { DatabaseSync } from "node:sqlite";
import { emailKey } from "../../../../domain/accounts/email.ts";
import { EMPTY_PROFILE } from "../../../../domain/accounts/profile.ts";
import { usernameKey } from "../../../../domain/accounts/username.ts";
import { IMPORT_BATCH_SIZE, type Spool, type StagedUser } from "../../application/user_imports.ts";
import { guarded, withoutDefaults } from "./temporary_file.ts";

const SAMPLES = 1000;

/**
 * Temporary tables: SQLite keeps them in memory while they are small, and then in a file that only this
 * process can read and that goes with it.
 *
 * Each commit of an import rewrites every index page that it touched, so users in random order cost more the more there
 * are. No order suits the indexes of ids, addresses and names at once. Instead the users are cut into slices by id, those
 * into slices by address, and each is sorted by name. A batch then touches one slice of each index.
 */
export class SqliteSpool implements Spool, Disposable {
  readonly #database = new DatabaseSync(":memory:");
  #count = 0;

  constructor() {
    this.#database.exec(`pragma temp_store = file; pragma temp.journal_mode = off;
      create temp table keys (id text, email text, name text); create temp table users (json text); begin`);
  }

  add(staged: readonly StagedUser[]): void {
    const addKeys = this.#database.prepare("insert into keys values (?, ?, ?)");
    const addUser = this.#database.prepare("insert into users values (?)");
    guarded(() => {
      for (const { line, user } of staged) {
        addKeys.run(user.id, emailKey(user.email ?? ""), usernameKey(user.username));
        addUser.run(JSON.stringify([line, withoutDefaults(user)]));
      }
    });
    this.#count += staged.length;
  }

  *drain(): Generator<StagedUser[]> {
    const slices = Math.ceil(Math.cbrt(this.#count / IMPORT_BATCH_SIZE));
    const [ids, emails] = [this.#bounds("id", slices), this.#bounds("email", slices)];
    const sliceOf = (column: string, bounds: string[]): string =>
      ["0 + 0", ...bounds.map(() => `(${column} > ?)`)].join(" + ");
    const order = `${sliceOf("id", ids)}, ${sliceOf("email", emails)}, name`;
    guarded(() =>
      this.#database.prepare(`create temp table turns as select rowid as user from keys order by ${order}`).run(
        ...ids,
        ...emails,
      )
    );
    const page = this.#database.prepare(
      "select json from turns join users on users.rowid = turns.user where turns.rowid between ? and ? order by turns.rowid",
    );
    for (let done = 0; done < this.#count; done += IMPORT_BATCH_SIZE) {
      yield page.all(done + 1, done + IMPORT_BATCH_SIZE).map(({ json }) => {
        const [line, user] = JSON.parse(json as string);
        return { line, user: { ...EMPTY_PROFILE, ...user } };
      });
    }
  }

  [Symbol.dispose](): void {
    this.#database.close();
  }

  /** The values that cut a column into slices of about equal size. */
  #bounds(column: string, slices: number): string[] {
    const sample = this.#database.prepare(`select ${column} as value from keys where rowid % ? = 0 order by 1`)
      .all(Math.ceil(this.#count / SAMPLES));
    return Array.from(
      { length: slices - 1 },
      (_, index) => String(sample[Math.floor(sample.length * (index + 1) / slices)].value),
    );
  }
}
