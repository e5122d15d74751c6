import type { TicketStore } from "../../application/ports/ticket_store.ts";
import type { Ticket } from "../../domain/tickets/ticket.ts";

export class MemoryTicketStore implements TicketStore {
  readonly #byHash = new Map<string, Ticket>();

  add(ticket: Ticket): Promise<boolean> {
    const isNew = !this.#byHash.has(ticket.hash);
    if (isNew) this.#byHash.set(ticket.hash, ticket);
    return Promise.resolve(isNew);
  }

  find(hash: string): Promise<Ticket | null> {
    return Promise.resolve(this.#byHash.get(hash) ?? null);
  }

  remove(hash: string): Promise<boolean> {
    return Promise.resolve(this.#byHash.delete(hash));
  }

  sweep(now: number): void {
    for (const { hash, expiresAt } of this.#byHash.values()) if (expiresAt <= now) this.#byHash.delete(hash);
  }
}
