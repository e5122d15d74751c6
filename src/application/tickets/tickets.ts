import type { User } from "../../domain/accounts/user.ts";
import { isTicketToken, type Ticket } from "../../domain/tickets/ticket.ts";
import type { Needs } from "../ports/ports.ts";

export type TicketPorts = Needs<"tickets" | "users" | "crypto" | "clock">;

export interface TicketTerms<Payload> {
  purpose: string;
  lifetimeMs: number;
  user?: Pick<User, "id" | "securityVersion">;
  payload: Payload;
}

export async function issueTicket<Payload>(
  { tickets, crypto, clock }: TicketPorts,
  terms: TicketTerms<Payload>,
): Promise<string> {
  const { purpose, user, payload } = terms;
  const token = newTicketToken({ crypto });
  const owner = user ? { userId: user.id, securityVersion: user.securityVersion } : null;
  await tickets.add({ hash: crypto.digest(token), purpose, expiresAt: clock.now() + terms.lifetimeMs, owner, payload });
  return token;
}

/** A ticket that is in date and for one of these purposes. Does not spend it. */
export async function readTicket<Payload>(
  ports: TicketPorts,
  token: string,
  purposes: readonly string[],
): Promise<Ticket<Payload> | null> {
  const ticket = isTicketToken(token) ? await ports.tickets.find(ports.crypto.digest(token)) : null;
  return ticket && purposes.includes(ticket.purpose) && ports.clock.now() < ticket.expiresAt
    ? ticket as Ticket<Payload>
    : null;
}

/** The same with its user, if it is still theirs. */
export async function readUserTicket<Payload>(
  ports: TicketPorts,
  token: string,
  purposes: readonly string[],
): Promise<{ ticket: Ticket<Payload>; user: User } | null> {
  const ticket = await readTicket<Payload>(ports, token, purposes);
  const user = ticket?.owner && await ports.users.findById(ticket.owner.userId);
  return ticket && user && isOwner(user, ticket) ? { ticket, user } : null;
}

export function isOwner(user: User, { owner }: Ticket): boolean {
  return user.enabled && user.securityVersion === owner?.securityVersion;
}

/** Of two racing calls, one gets true. */
export function spendTicket({ tickets, crypto }: TicketPorts, token: string): Promise<boolean> {
  return tickets.remove(crypto.digest(token));
}

export function newTicketToken({ crypto }: Needs<"crypto">): string {
  return `bt1.${crypto.randomId()}${crypto.randomId()}`;
}
