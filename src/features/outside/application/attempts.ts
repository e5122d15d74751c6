import type { FreshProof } from "../../../application/accounts/authority.ts";
import type { Needs } from "../../../application/ports/ports.ts";
import { isSignedTicket, signTicket, spendSignedTicket } from "../../../application/tickets/signed_tickets.ts";
import { proofVersion } from "../../../domain/accounts/user.ts";
import { BatonError } from "../../../domain/errors.ts";
import { type OutsidePerson, OutsideRefusal } from "../domain/linked_account.ts";
import type { Binding, OutsideNeeds, Provider } from "./ports.ts";

const ATTEMPT_LIFETIME_MS = 15 * 60_000;

/** A login at an outside provider that is under way. The browser keeps it, sealed, so a stranger's costs no write. */
export interface LoginAttempt {
  /** A signed ticket. */
  state: string;
  startedAt: number;
  returnTo: string;
  /** The rest of the visit's purpose. */
  languages?: string;
  prompt?: "login" | "select_account";
  confirmingId?: string;
  /** The browser is logged in, and has been asked to log in anew, so this makes no account. */
  isConfirming?: boolean;
  /** Set if it is to link the account to the session that began it, at the user's `proofVersion` then. */
  linking?: { id: string; sessionId: string; factorsVersion: number };
}

type AttemptPorts = OutsideNeeds<"providers" | "tickets" | "crypto" | "clock">;

export function providerNamed({ providers }: OutsideNeeds<"providers">, name: string): Provider {
  const provider = providers.all.find((one) => one.name === name);
  if (!provider) throw new BatonError("not_found", "BATON_PROVIDERS has no provider of that name.");
  return provider;
}

export function beginLogin(
  ports: AttemptPorts,
  provider: Provider,
  purpose: Omit<LoginAttempt, "state" | "startedAt" | "linking"> & { anew: boolean },
): Promise<{ url: string; attempt: LoginAttempt }> {
  return begin(ports, provider, purpose);
}

export function beginLinking(
  ports: AttemptPorts,
  provider: Provider,
  { user, by }: FreshProof,
): Promise<{ url: string; attempt: LoginAttempt }> {
  const linking = { id: user.id, sessionId: by, factorsVersion: proofVersion(user) };
  return begin(ports, provider, { returnTo: "", linking, anew: true });
}

async function begin(
  ports: AttemptPorts,
  provider: Provider,
  { anew, ...purpose }: Omit<LoginAttempt, "state" | "startedAt"> & { anew: boolean },
): Promise<{ url: string; attempt: LoginAttempt }> {
  const state = signTicket(ports, scopeOf(provider), ATTEMPT_LIFETIME_MS);
  const url = await ports.providers.loginUrl(provider, { ...bindingOf(ports, state), anew });
  return { url, attempt: { ...purpose, state, startedAt: ports.clock.now() } };
}

/** Who the provider says has logged in. `attempt` has to come from the browser that brought `query`. */
export async function finishAttempt(
  ports: AttemptPorts,
  provider: Provider,
  { attempt: { state }, query }: { attempt: LoginAttempt; query: string },
): Promise<OutsidePerson> {
  // Before the provider is called: the state of one provider must send nothing to another (RFC 9700 section 4.4).
  if (!isSignedTicket(ports, state, scopeOf(provider))) throw new OutsideRefusal("expired");
  const person = await ports.providers.identify(provider, query, bindingOf(ports, state));
  if (!await spendSignedTicket(ports, state, scopeOf(provider))) throw new OutsideRefusal("expired");
  if (provider.domains.length > 0 && !provider.domains.some((domain) => person.domains.includes(domain))) {
    throw new OutsideRefusal("not_allowed", new Error(`vouched-for domains: ${person.domains.join(", ") || "none"}`));
  }
  return person;
}

function scopeOf({ name }: Provider): string {
  return `outside ${name}`;
}

function bindingOf({ crypto }: Needs<"crypto">, state: string): Binding {
  return { state, nonce: crypto.mac(`nonce ${state}`), verifier: crypto.mac(`verifier ${state}`) };
}
