import type { UserQuery, UserStore, WriteCondition } from "../../application/ports/user_store.ts";
import type { User } from "../../domain/accounts/user.ts";
import { usernameKey } from "../../domain/accounts/username.ts";

export class MemoryUserStore implements UserStore {
  readonly #byId = new Map<string, User>();
  readonly #idByKey = new Map<string, string>();

  create(user: User): Promise<boolean> {
    const key = usernameKey(user.username);
    if (this.#byId.has(user.id) || this.#idByKey.has(key)) return Promise.resolve(false);
    this.#byId.set(user.id, user);
    this.#idByKey.set(key, user.id);
    return Promise.resolve(true);
  }

  findById(id: string): Promise<User | null> {
    return Promise.resolve(this.#byId.get(id) ?? null);
  }

  findByKey(key: string): Promise<User | null> {
    return this.findById(this.#idByKey.get(key) ?? "");
  }

  replace(next: User, condition?: WriteCondition): Promise<boolean> {
    const holds = this.#holds({ ...next, revision: next.revision - 1 }, condition);
    if (holds) this.#byId.set(next.id, next);
    return Promise.resolve(holds);
  }

  delete(user: User): Promise<boolean> {
    const holds = this.#holds(user);
    if (holds) {
      this.#byId.delete(user.id);
      this.#idByKey.delete(usernameKey(user.username));
    }
    return Promise.resolve(holds);
  }

  list({ prefix, after, limit }: UserQuery): Promise<User[]> {
    const entries = [...this.#idByKey].filter(([key]) => key.startsWith(prefix) && key > after)
      .sort(([a], [b]) => a < b ? -1 : 1).slice(0, limit);
    return Promise.resolve(entries.flatMap(([, id]) => this.#byId.get(id) ?? []));
  }

  findEnabledWithRole(roles: readonly string[], exceptId: string): Promise<User | null> {
    const found = [...this.#byId.values()]
      .find((user) => user.enabled && user.id !== exceptId && user.roles.some((role) => roles.includes(role)));
    return Promise.resolve(found ?? null);
  }

  #holds(user: User, { witness = user }: WriteCondition = {}): boolean {
    return [user, witness].every(({ id, revision }) => this.#byId.get(id)?.revision === revision);
  }
}
