import type { Message } from "../../../domain/outbox/message.ts";
import type { Client } from "../domain/client.ts";

/** The registered apps. `messages` go into the outbox in the same atomic step, if the write is made. Every method fails with `unavailable`. */
export interface ClientStore {
  /** False if its `clientId` or the `usernameKey` of its name is taken. Of two racing calls, one wins. */
  create(client: Client, messages?: readonly Message[]): Promise<boolean>;
  find(id: string): Promise<Client | null>;
  findByClientId(clientId: string): Promise<Client | null>;
  /** In the order of their names. */
  list(): Promise<Client[]>;
  /** Atomic: stores `next` only if the client is at the revision before it, and its name is free. */
  replace(next: Client, messages?: readonly Message[]): Promise<boolean>;
  /** Atomic: deletes only if the client is still at this revision. */
  delete(client: Client, messages?: readonly Message[]): Promise<boolean>;
}
