import type { LinkPurpose } from "../../domain/caller.ts";
import { isTicketToken } from "../../domain/tickets/ticket.ts";
import type { TicketPorts } from "./tickets.ts";

/** How long after a link has expired its page can still tell what it was for. */
const KEPT_MS = 7 * 24 * 3600_000;

/** What a mailed link was for. It grants nothing, and outlasts the link, so that a dead one still has a way on. */
export interface LinkRecord {
  userId: string;
  email: string;
  purpose?: LinkPurpose;
}

export async function recordLink(
  { tickets, crypto, clock }: TicketPorts,
  token: string,
  { lifetimeMs, ...record }: LinkRecord & { lifetimeMs: number },
): Promise<void> {
  const [hash, expiresAt] = [crypto.digest(`record ${token}`), clock.now() + lifetimeMs + KEPT_MS];
  // Sealed, since a destination can hold an app's secrets.
  await tickets.add({ hash, purpose: "link", expiresAt, owner: null, payload: crypto.seal(JSON.stringify(record)) });
}

export async function recallLink({ tickets, crypto }: TicketPorts, token: string): Promise<LinkRecord | null> {
  const ticket = isTicketToken(token) ? await tickets.find(crypto.digest(`record ${token}`)) : null;
  return ticket && JSON.parse(crypto.unseal(ticket.payload as string) ?? "null");
}
