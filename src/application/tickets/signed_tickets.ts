import type { Needs } from "../ports/ports.ts";

// A ticket that anyone can ask for. It is signed, and stored only when it is spent, so asking costs no write.

/** `scope` says what it is for. It is not in the ticket, and has to be given again to spend it. */
export function signTicket({ crypto, clock }: Needs<"crypto" | "clock">, scope: string, lifetimeMs: number): string {
  const head = `${crypto.randomId()}.${clock.now() + lifetimeMs}`;
  return `${head}.${crypto.mac(`ticket ${head} ${scope}`)}`;
}

/** Whether it is in date and for this scope. It may have been spent. */
export function isSignedTicket({ crypto, clock }: Needs<"crypto" | "clock">, ticket: string, scope: string): boolean {
  const [, head, expiry, mac] = /^([\w-]{22}\.(\d{1,15}))\.([\w-]{43})$/.exec(ticket) ?? [];
  return head !== undefined && clock.now() < Number(expiry) && crypto.isMacOf(`ticket ${head} ${scope}`, mac);
}

/** Of a ticket that is known to be genuine. */
export function expiryOf(ticket: string): number {
  return Number(ticket.split(".")[1]);
}

/** Of two racing calls, one gets true. */
export async function spendSignedTicket(
  ports: Needs<"tickets" | "crypto" | "clock">,
  ticket: string,
  scope: string,
): Promise<boolean> {
  if (!isSignedTicket(ports, ticket, scope)) return false;
  const [random, expiry] = ticket.split(".");
  // Kept past its expiry, for an instance whose clock is behind that of the one that sweeps.
  const expiresAt = Number(expiry) + 60_000;
  const hash = ports.crypto.digest(`${random}.${expiry}`);
  return await ports.tickets.add({ hash, purpose: "spent", expiresAt, owner: null, payload: null });
}
