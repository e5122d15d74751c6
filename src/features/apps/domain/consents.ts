import type { User, UserChange } from "../../../domain/accounts/user.ts";
import type { Resource } from "../../../domain/resource.ts";
import type { Client } from "./client.ts";
import { covers } from "./scopes.ts";

/** The scopes that a user has agreed to, by client id. */
export type Consents = Readonly<Record<string, readonly string[]>>;

export function consentsOf({ connections }: User): Consents {
  return connections.consents as Consents | undefined ?? {};
}

/** What a user is asked about. */
export interface Asked {
  scopes: readonly string[];
  resource?: Pick<Resource, "url">;
}

/** An app that nobody registered is never remembered, and so is always asked about. */
export function hasConsented(user: User, client: Client, asked: Asked): boolean {
  const agreed = consentsOf(user)[client.id];
  return agreed !== undefined && covers(agreed, entriesOf(asked));
}

/** A scope has no space in it, so a resource's cannot pass for another's. */
function entriesOf({ scopes, resource }: Asked): readonly string[] {
  return resource ? ["", ...scopes].map((scope) => `${resource.url} ${scope}`) : scopes;
}

export function consentedScopes(user: User, clientId: string): string[] {
  return (consentsOf(user)[clientId] ?? []).map((entry) => entry.split(" ").at(-1)!).filter(Boolean);
}

export function withConsent(user: User, clientId: string, asked: Asked): UserChange {
  const consents = consentsOf(user);
  const agreed = [...new Set([...consents[clientId] ?? [], ...entriesOf(asked)])];
  return { connections: { ...user.connections, consents: { ...consents, [clientId]: agreed } } };
}

/** Longer than a code or a device's request lasts. */
const ENDING_KEPT_MS = 15 * 60_000;

function endingsOf({ connections }: User): Readonly<Record<string, number>> {
  return connections.endedApps as Record<string, number> | undefined ?? {};
}

/** Also notes when, for an agreement that was given for one grant alone and has yet to be redeemed. */
export function withoutConsent(user: User, clientId: string, now: number): UserChange {
  const { [clientId]: _, ...consents } = consentsOf(user);
  const recent = Object.entries(endingsOf(user)).filter(([, at]) => now - at < ENDING_KEPT_MS);
  return {
    connections: { ...user.connections, consents, endedApps: { ...Object.fromEntries(recent), [clientId]: now } },
  };
}

export function hasEndedSince(user: User, clientId: string, agreedAt: number): boolean {
  return endingsOf(user)[clientId] > agreedAt;
}
