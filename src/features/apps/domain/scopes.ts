import type { Grant } from "../../../domain/sessions/session.ts";

export const STANDARD_SCOPES: readonly string[] = ["openid", "profile", "email", "groups", "offline_access"];

/** The members of a parameter that holds several values, such as `scope` or `prompt`. */
export function spaceSeparated(text: string | undefined): string[] {
  return [...new Set(text?.split(" ").filter(Boolean))];
}

/** OpenID Connect Core section 3.1.2.1: a scope that is not understood is ignored. */
export function allowedScopes(
  wanted: readonly string[],
  client: { scopes: readonly string[]; guest?: unknown },
  offer: Offer,
): string[] {
  const shared = client.guest ? STANDARD_SCOPES : sharedScopes(offer);
  return wanted.filter((scope) => shared.includes(scope) || client.scopes.includes(scope));
}

/** Whether organisations are on. */
export interface Offer {
  memberships: unknown;
}

/** Those that every registered app may ask for. */
export function sharedScopes({ memberships }: Offer): readonly string[] {
  return memberships ? [...STANDARD_SCOPES, "organizations"] : STANDARD_SCOPES;
}

export function covers(granted: readonly string[], wanted: readonly string[]): boolean {
  return wanted.every((scope) => granted.includes(scope));
}

export function outlivesBrowser({ scopes, isLasting }: Pick<Grant, "scopes" | "isLasting">): boolean {
  return isLasting === true || scopes.includes("offline_access");
}
