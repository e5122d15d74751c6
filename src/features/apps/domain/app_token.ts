import { type AccessClaims, wholeSeconds } from "../../../domain/sessions/access_token.ts";
import { audienceOf, type Client, isPublic } from "./client.ts";

/** The claims of a user's access token as an app gets them: for its own audience, and with no more than its scopes. */
export function claimsForApp(claims: AccessClaims, client: Client, scopes: readonly string[]): AccessClaims {
  const { email, name, claims: custom, ...principal } = claims.principal;
  return {
    ...claims,
    principal: {
      ...principal,
      ...scopes.includes("email") && email !== undefined && { email },
      ...scopes.includes("profile") && name !== undefined && { name },
      ...(scopes.includes("profile") || !isPublic(client)) && !client.guest && custom && { claims: custom },
      clientId: client.clientId,
      scopes,
    },
    app: { audience: audienceOf(client), securityVersion: client.securityVersion },
  };
}

/** An app that acts for itself has no name, no role and no session. `tokenId` stands in for one, to revoke it by. */
export function claimsOfApp(
  client: Client,
  { scopes, tokenId, now, lifetimeMs }: { scopes: readonly string[]; tokenId: string; now: number; lifetimeMs: number },
): AccessClaims {
  const claims = {
    principal: { id: client.clientId, username: "", roles: [], permissions: [], sessionId: tokenId, amr: [] },
    tokenId,
    securityVersion: 0,
    provedAt: undefined,
    issuedAt: wholeSeconds(now),
    expiresAt: wholeSeconds(now + lifetimeMs),
  };
  return claimsForApp(claims, client, scopes);
}
