import type { OutboxStore } from "../../application/ports/outbox_store.ts";
import type {
  FoundUsers,
  UserQuery,
  UserSearch,
  UserStore,
  WriteCondition,
} from "../../application/ports/user_store.ts";
import { isSameEmail } from "../../domain/accounts/email.ts";
import { emailTaken, type User, usernameTaken } from "../../domain/accounts/user.ts";
import { usernameKey } from "../../domain/accounts/username.ts";
import { pageOf } from "../../domain/page.ts";
import { fittingTerms, passesFilter, patternsOf } from "../search/matching.ts";

export class MemoryUserStore implements UserStore {
  readonly #byId = new Map<string, User>();
  readonly #idByKey = new Map<string, string>();
  readonly #outbox: OutboxStore;
  /** What foreign keys do in SQL: each is called as a user is deleted, and may refuse by giving an error. */
  readonly onDelete: ((id: string) => Error | undefined)[] = [];

  constructor(outbox: OutboxStore) {
    this.#outbox = outbox;
  }

  create(user: User, condition?: WriteCondition): Promise<boolean> {
    if (this.#byId.has(user.id) || this.#clash(user)) return Promise.resolve(false);
    return this.#write(user.id, user, condition);
  }

  findByEmail(wanted: string, limit: number): Promise<User[]> {
    const found = [...this.#byId.values()].filter(({ email }) => isSameEmail(email, wanted));
    return Promise.resolve(found.sort((a, b) => Number(b.emailVerified) - Number(a.emailVerified)).slice(0, limit));
  }

  findById(id: string): Promise<User | null> {
    return Promise.resolve(this.#byId.get(id) ?? null);
  }

  findByKey(key: string): Promise<User | null> {
    return this.findById(this.#idByKey.get(key) ?? "");
  }

  replace(next: User, condition?: WriteCondition): Promise<boolean> {
    if (!this.#holds({ ...next, revision: next.revision - 1 }, condition)) return Promise.resolve(false);
    const clash = this.#clash(next);
    return clash ? Promise.reject(clash) : this.#write(next.id, next, condition);
  }

  delete(user: User, condition?: WriteCondition): Promise<boolean> {
    if (!this.#holds(user, condition)) return Promise.resolve(false);
    const refusal = this.onDelete.map((react) => react(user.id)).find(Boolean);
    return refusal ? Promise.reject(refusal) : this.#write(user.id, null, condition);
  }

  has(id: string): boolean {
    return this.#byId.has(id);
  }

  raiseVersions(ids: readonly string[]): Promise<void> {
    for (const user of ids.flatMap((id) => this.#byId.get(id) ?? [])) {
      this.#byId.set(user.id, {
        ...user,
        securityVersion: user.securityVersion + 1,
        revision: user.revision + 1,
        passwordReset: null,
      });
    }
    return Promise.resolve();
  }

  list({ prefix, after, limit }: UserQuery): Promise<User[]> {
    const entries = [...this.#idByKey].filter(([key]) => key.startsWith(prefix) && key > after)
      .sort(([a], [b]) => a < b ? -1 : 1).slice(0, limit);
    return Promise.resolve(entries.flatMap(([, id]) => this.#byId.get(id) ?? []));
  }

  async search({ text, cursor = "", limit, ...filter }: UserSearch): Promise<FoundUsers> {
    const patterns = patternsOf({ text, ...filter });
    const found = (await this.list({ prefix: "", after: cursor, limit: Infinity })).filter((user) =>
      passesFilter(user, filter) && patterns.some((pattern) => fittingTerms(user, pattern).length > 0)
    );
    return { ...pageOf(found, limit, ({ username }) => usernameKey(username)), isComplete: true };
  }

  updateIndex(): Promise<boolean> {
    return Promise.resolve(true);
  }

  count(): Promise<number> {
    return Promise.resolve(this.#byId.size);
  }

  listById({ after, limit }: { after: string; limit: number }): Promise<User[]> {
    const users = [...this.#byId.values()].filter(({ id }) => id > after);
    return Promise.resolve(users.sort((a, b) => a.id < b.id ? -1 : 1).slice(0, limit));
  }

  findEnabledWithRole(roles: readonly string[], exceptId: string): Promise<User | null> {
    const found = [...this.#byId.values()]
      .find((user) => user.enabled && user.id !== exceptId && user.roles.some((role) => roles.includes(role)));
    return Promise.resolve(found ?? null);
  }

  #write(id: string, user: User | null, { messages = [] }: WriteCondition = {}): Promise<true> {
    this.#idByKey.delete(usernameKey(this.#byId.get(id)?.username ?? ""));
    this.#byId.delete(id);
    if (user) this.#byId.set(id, user);
    if (user) this.#idByKey.set(usernameKey(user.username), id);
    return this.#outbox.add(messages).then(() => true);
  }

  #clash({ id, username, email, emailVerified }: User): Error | undefined {
    if ((this.#idByKey.get(usernameKey(username)) ?? id) !== id) return usernameTaken();
    const isTaken = emailVerified &&
      [...this.#byId.values()].some((other) =>
        other.id !== id && other.emailVerified && isSameEmail(other.email, email)
      );
    return isTaken ? emailTaken() : undefined;
  }

  #holds(user: User, { witness = user }: WriteCondition = {}): boolean {
    return [user, witness].every(({ id, revision }) => this.#byId.get(id)?.revision === revision);
  }
}
