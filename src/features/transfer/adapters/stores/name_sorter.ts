import { DatabaseSync } from "node:sqlite";
import { EMPTY_PROFILE } from "../../../../domain/accounts/profile.ts";
import type { User } from "../../../../domain/accounts/user.ts";
import { usernameKey } from "../../../../domain/accounts/username.ts";
import type { NameSorter } from "../../application/export_users.ts";
import { guarded, withoutDefaults } from "./temporary_file.ts";

export class SqliteNameSorter implements NameSorter, Disposable {
  readonly #database = new DatabaseSync(":memory:");
  readonly #signal: AbortSignal | undefined;

  constructor(signal?: AbortSignal) {
    this.#signal = signal;
    this.#database.exec(
      "pragma temp_store = file; pragma temp.journal_mode = off; create temp table users (name text, json text); begin",
    );
  }

  add(users: readonly User[]): void {
    this.#signal?.throwIfAborted();
    const insert = this.#database.prepare("insert into users values (?, ?)");
    guarded(() => {
      for (const user of users) insert.run(usernameKey(user.username), JSON.stringify(withoutDefaults(user)));
    });
  }

  *pages(size: number): Generator<User[]> {
    let page: User[] = [];
    for (const { json } of this.#database.prepare("select json from users order by name").iterate()) {
      if (page.push({ ...EMPTY_PROFILE, ...JSON.parse(json as string) }) < size) continue;
      yield page;
      page = [];
    }
    if (page.length > 0) yield page;
  }

  [Symbol.dispose](): void {
    this.#database.close();
  }
}
