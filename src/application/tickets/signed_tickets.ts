import type { Needs } from "../ports/ports.ts";

// A ticket that anyone can ask for. It is signed, and stored only when it is spent, so asking costs no write.

/** `scope` says what it is for. It is not in the ticket, and has to be given again to spend it. */
export function signTicket({ crypto, clock }: Needs<"crypto" | "clock">, scope: string, lifetimeMs: number): string {
  const head = `${crypto.randomId()}.${clock.now() + lifetimeMs}`;
  return `${head}.${crypto.mac(`ticket ${head} ${scope}`)}`;
}

/** Of two racing calls, one gets true. */
export async function spendSignedTicket(
  { tickets, crypto, clock }: Needs<"tickets" | "crypto" | "clock">,
  ticket: string,
  scope: string,
): Promise<boolean> {
  const [, head, expiry, mac] = /^([\w-]{22}\.(\d{1,15}))\.([\w-]{43})$/.exec(ticket) ?? [];
  if (!head || clock.now() >= Number(expiry) || !crypto.isMacOf(`ticket ${head} ${scope}`, mac)) return false;
  // Kept past its expiry, for an instance whose clock is behind that of the one that sweeps.
  const expiresAt = Number(expiry) + 60_000;
  return await tickets.add({ hash: crypto.digest(head), purpose: "spent", expiresAt, owner: null, payload: null });
}
