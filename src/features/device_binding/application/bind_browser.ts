import type { Needs } from "../../../application/ports/ports.ts";
import { isSignedTicket, signTicket } from "../../../application/tickets/signed_tickets.ts";
import { BatonError } from "../../../domain/errors.ts";
import { isReadable, type Session } from "../../../domain/sessions/session.ts";
import type { BindingPorts } from "./ports.ts";

/** A browser registers as soon as the login's reply arrives, though making a key can take it seconds. */
const OFFER_MS = 2 * 60_000;

/** The requests that the browser holds back for a new cookie: to Baton's origin, or to its whole site. */
export type Scope = "origin" | "site";

export interface Registered {
  session: Session;
  scope: Scope;
  /** What the browser calls it. It carries the public key, of which the session has only the thumbprint. */
  handle: string;
}

/** The challenge is all the authority that a registration has: after a login elsewhere it comes with no cookies. */
export function offerChallenge(ports: Needs<"crypto" | "clock">, { id }: Session, scope: Scope): string {
  return `${scope}.${id}.${signTicket(ports, `bind ${scope} ${id}`, OFFER_MS)}`;
}

/** Binds the session that the proof's challenge was offered for. Each scope takes one key, and never another. */
export async function bindBrowser(
  ports: Needs<"sessions" | "crypto" | "clock"> & BindingPorts,
  signed: string,
): Promise<Registered> {
  const proof = await ports.browserProofs.verify(signed);
  const [, scope, id, ticket] = /^(origin|site)\.([\w-]{22})\.(.*)$/.exec(proof?.challenge ?? "") ?? [];
  if (!proof || !scope || !isSignedTicket(ports, ticket, `bind ${scope} ${id}`)) throw notOffered();

  while (true) {
    const session = await ports.sessions.find(id);
    if (!session || !isReadable(session) || session.binding?.dpop || session.binding?.browser?.[scope]) {
      throw notOffered();
    }
    const binding = { browser: { ...session.binding?.browser, [scope]: proof.thumbprint } };
    // A new generation, so that a rotation which has read the session without it cannot write that back.
    const next = { ...session, binding, generation: session.generation + 1, spentAt: [], retry: null };
    const isStored = await ports.sessions.replace(next, session.generation).catch(async (error: unknown) => {
      // A browser does not try again, so a write that was made must not be answered as one that failed.
      const stored = await ports.sessions.find(id);
      return stored?.binding?.browser?.[scope] === proof.thumbprint || Promise.reject(error);
    });
    if (isStored) {
      return { session: next, scope: scope as Scope, handle: `${id}.${proof.publicKey}` };
    }
  }
}

function notOffered(): BatonError {
  return new BatonError("invalid_proof", "A key can be registered only once, just after the login that offered it.");
}
