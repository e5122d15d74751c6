import type { OutboxStore } from "../../../../application/ports/outbox_store.ts";
import { usernameKey } from "../../../../domain/accounts/username.ts";
import type { Message } from "../../../../domain/outbox/message.ts";
import type { ClientStore } from "../../application/client_store.ts";
import type { Client } from "../../domain/client.ts";

export class MemoryClientStore implements ClientStore {
  readonly #byId = new Map<string, Client>();
  readonly #outbox: OutboxStore;

  constructor(outbox: OutboxStore) {
    this.#outbox = outbox;
  }

  create(client: Client, messages: readonly Message[] = []): Promise<boolean> {
    return this.#storeIf(client, !this.#byId.has(client.id), messages);
  }

  find(id: string): Promise<Client | null> {
    return Promise.resolve(this.#byId.get(id) ?? null);
  }

  findByClientId(clientId: string): Promise<Client | null> {
    return Promise.resolve([...this.#byId.values()].find((client) => client.clientId === clientId) ?? null);
  }

  list(): Promise<Client[]> {
    return Promise.resolve([...this.#byId.values()].sort((a, b) => usernameKey(a.name) < usernameKey(b.name) ? -1 : 1));
  }

  replace(next: Client, messages: readonly Message[] = []): Promise<boolean> {
    return this.#storeIf(next, this.#byId.get(next.id)?.revision === next.revision - 1, messages);
  }

  delete({ id, revision }: Client, messages: readonly Message[] = []): Promise<boolean> {
    return this.#written(this.#byId.get(id)?.revision === revision && this.#byId.delete(id), messages);
  }

  #storeIf(client: Client, condition: boolean, messages: readonly Message[]): Promise<boolean> {
    const isFree = [...this.#byId.values()].every(({ id, clientId, name }) =>
      id === client.id || (clientId !== client.clientId && usernameKey(name) !== usernameKey(client.name))
    );
    if (condition && isFree) this.#byId.set(client.id, client);
    return this.#written(condition && isFree, messages);
  }

  #written(isWritten: boolean, messages: readonly Message[]): Promise<boolean> {
    return this.#outbox.add(isWritten ? messages : []).then(() => isWritten);
  }
}
