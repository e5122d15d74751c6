import type { SessionStore } from "../../application/ports/session_store.ts";
import type { Session } from "../../domain/sessions/session.ts";

export class MemorySessionStore implements SessionStore {
  readonly #byId = new Map<string, Session>();

  create(session: Session): Promise<void> {
    this.#byId.set(session.id, session);
    return Promise.resolve();
  }

  find(id: string): Promise<Session | null> {
    return Promise.resolve(this.#byId.get(id) ?? null);
  }

  replace(next: Session, generation: number): Promise<boolean> {
    const holds = this.#byId.get(next.id)?.generation === generation;
    if (holds) this.#byId.set(next.id, next);
    return Promise.resolve(holds);
  }

  delete(ids: readonly string[]): Promise<void> {
    for (const id of ids) this.#byId.delete(id);
    return Promise.resolve();
  }

  async listByUser(userId: string, { withGrants = true } = {}): Promise<Session[]> {
    return (await this.listByUsers([userId])).filter(({ grant }) => withGrants || !grant);
  }

  listByUsers(userIds: readonly string[]): Promise<Session[]> {
    return Promise.resolve([...this.#byId.values()].filter(({ userId }) => userIds.includes(userId)));
  }

  sweep(now: number): void {
    for (const { id, expiresAt } of this.#byId.values()) if (expiresAt <= now) this.#byId.delete(id);
  }
}
