import type { Ticket } from "../../domain/tickets/ticket.ts";

/** Every method fails with `unavailable`. An expired ticket may be returned until it is swept. */
export interface TicketStore {
  /** Atomic: false if there is one with that hash already. */
  add(ticket: Ticket): Promise<boolean>;
  find(hash: string): Promise<Ticket | null>;
  /** Atomic: of two racing calls, one gets true. */
  remove(hash: string): Promise<boolean>;
}
