import { LEEWAY_MS } from "../policy.ts";
import type { AccessClaims } from "./access_token.ts";

/** An entry of the revocation log: access tokens that match `id` are dead, and all have expired by `until`. */
export interface Revocation {
  /** A session id, `user:<security version>:<user id>`, the same with `client`, or `key:<kid>`. An `OutdatedMark` kills none. */
  readonly id: string;
  readonly until: number;
}

/** A leaked key can sign any expiry, so its entry has to outlast every verifier's copy of the key set instead. */
const KEY_REVOCATION_MS = 24 * 3600_000;

export function tokenRevocation(id: string, { now, accessTtlMs }: { now: number; accessTtlMs: number }): Revocation {
  return { id, until: now + accessTtlMs + LEEWAY_MS };
}

export function keyRevocation(keyId: string, now: number): Revocation {
  return { id: keyRevocationId(keyId), until: now + KEY_REVOCATION_MS };
}

/** Reaches the access tokens of sessions that the session store has lost and so cannot list. */
export function userRevocationId(userId: string, securityVersion: number): string {
  return `user:${securityVersion}:${userId}`;
}

export function clientRevocationId(clientId: string, securityVersion: number): string {
  return `client:${securityVersion}:${clientId}`;
}

export function keyRevocationId(keyId: string): string {
  return `key:${keyId}`;
}

/** The entries, any of which kills an access token. */
export interface RevocationIds {
  readonly session: string;
  readonly user: string;
  readonly key: string;
  readonly client: string | undefined;
}

export function revocationIds({ principal, securityVersion, app }: AccessClaims, keyId: string): RevocationIds {
  return {
    session: principal.sessionId,
    user: userRevocationId(principal.id, securityVersion),
    key: keyRevocationId(keyId),
    client: app && clientRevocationId(principal.clientId ?? "", app.securityVersion),
  };
}

export function namesSession({ id }: Revocation): boolean {
  return !id.includes(":");
}
