import { usernameKey } from "../../../../domain/accounts/username.ts";
import type { ClientStore } from "../../application/client_store.ts";
import type { Client } from "../../domain/client.ts";

export class MemoryClientStore implements ClientStore {
  readonly #byId = new Map<string, Client>();

  create(client: Client): Promise<boolean> {
    return this.#storeIf(client, !this.#byId.has(client.id));
  }

  find(id: string): Promise<Client | null> {
    return Promise.resolve(this.#byId.get(id) ?? null);
  }

  list(): Promise<Client[]> {
    return Promise.resolve([...this.#byId.values()].sort((a, b) => usernameKey(a.name) < usernameKey(b.name) ? -1 : 1));
  }

  replace(next: Client): Promise<boolean> {
    return this.#storeIf(next, this.#byId.get(next.id)?.revision === next.revision - 1);
  }

  delete({ id, revision }: Client): Promise<boolean> {
    return Promise.resolve(this.#byId.get(id)?.revision === revision && this.#byId.delete(id));
  }

  #storeIf(client: Client, condition: boolean): Promise<boolean> {
    const isFree = [...this.#byId.values()].every(({ id, name }) =>
      id === client.id || usernameKey(name) !== usernameKey(client.name)
    );
    if (condition && isFree) this.#byId.set(client.id, client);
    return Promise.resolve(condition && isFree);
  }
}
