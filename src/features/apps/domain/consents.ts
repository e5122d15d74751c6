import type { User, UserChange } from "../../../domain/accounts/user.ts";
import type { Client } from "./client.ts";
import { covers } from "./scopes.ts";

/** The scopes that a user has agreed to, by client id. */
export type Consents = Readonly<Record<string, readonly string[]>>;

export function consentsOf({ connections }: User): Consents {
  return connections.consents as Consents | undefined ?? {};
}

export function hasConsented(user: User, client: Client, scopes: readonly string[]): boolean {
  const agreed = consentsOf(user)[client.id];
  return agreed !== undefined && covers(agreed, scopes);
}

export function withConsent(user: User, clientId: string, scopes: readonly string[]): UserChange {
  const consents = consentsOf(user);
  const agreed = [...new Set([...consents[clientId] ?? [], ...scopes])];
  return { connections: { ...user.connections, consents: { ...consents, [clientId]: agreed } } };
}

export function withoutConsent(user: User, clientId: string): UserChange {
  if (!Object.hasOwn(consentsOf(user), clientId)) return {};
  const { [clientId]: _, ...consents } = consentsOf(user);
  return { connections: { ...user.connections, consents } };
}
