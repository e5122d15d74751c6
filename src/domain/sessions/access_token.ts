import { type Privileges, privilegesOf } from "../accounts/authorization.ts";
import type { Claims } from "../accounts/profile.ts";
import type { User } from "../accounts/user.ts";
import { BatonError } from "../errors.ts";
import { isPasswordAlone } from "../gate/proof.ts";
import type { Policy } from "../policy.ts";
import { isByKey } from "../api_key.ts";
import { type Lifetimes, type Session, sessionExpiry } from "./session.ts";

/** The OAuth client that Baton's own sessions belong to. It is public: it has no secret. */
export const CLIENT_ID = "baton";

/** Who a request comes from, as its access token says. */
export interface Principal extends Privileges {
  readonly id: string;
  readonly username: string;
  readonly sessionId: string;
  /** Only once it is verified. */
  readonly email?: string;
  readonly name?: string;
  readonly claims?: Claims;
  /** How they logged in (RFC 8176), unless it was by password alone. It holds `mfa` for two factors. */
  readonly amr?: readonly string[];
  /** Only in a token of a registered app. If `id` is the same, the app acts for itself and there is no user. */
  readonly clientId?: string;
  readonly scopes?: readonly string[];
  /** Of an app's token, in seconds since the epoch. */
  readonly expiresAt?: number;
}

/** Times are milliseconds since the epoch, on whole seconds. */
export interface AccessClaims {
  readonly principal: Principal;
  readonly tokenId: string;
  readonly securityVersion: number;
  /** Absent from the tokens of releases that had only passwords. */
  readonly provedAt: number | undefined;
  readonly issuedAt: number;
  readonly expiresAt: number;
  /** Only in a token of a registered app. */
  readonly app?: { readonly audience: string; readonly securityVersion: number };
  /** Set if the token counts only with a DPoP proof by this key. */
  readonly keyThumbprint?: string;
}

export interface IssuedTokens {
  readonly accessToken: string;
  readonly refreshToken: string;
  readonly expiresInSeconds: number;
  readonly refreshExpiresInSeconds: number;
  readonly principal: Principal;
  /** Only for a registered app. */
  readonly idToken?: string;
  /** The access token needs a DPoP proof. */
  readonly isBound?: boolean;
  /** From a login: the headers that offer a browser to bind the session, if it is kept in cookies. */
  readonly bindingOffer?: readonly (readonly [name: string, value: string])[];
}

export function accessClaims(
  session: Session,
  { user, tokenId, now, policy }: {
    user: User;
    tokenId: string;
    now: number;
    policy: Lifetimes & Pick<Policy, "roles">;
  },
): AccessClaims {
  const { roles, permissions } = privilegesOf(user.roles, policy.roles);
  const lifetimeMs = Math.min(policy.accessTtlMs, session.accessTtlMs);
  const { proof } = session;
  return {
    principal: {
      id: user.id,
      username: user.username,
      roles,
      permissions,
      sessionId: session.id,
      ...detailsInToken(user),
      ...!isPasswordAlone(proof.methods) && { amr: proof.methods },
    },
    tokenId,
    securityVersion: session.securityVersion,
    provedAt: wholeSeconds(proof.at),
    issuedAt: wholeSeconds(now),
    expiresAt: wholeSeconds(Math.min(now + lifetimeMs, sessionExpiry(session, policy))),
  };
}

export function detailsInToken(
  { email, emailVerified, name, claims }: User,
): Pick<Principal, "email" | "name" | "claims"> {
  return {
    ...emailVerified && email !== null && { email },
    ...name !== null && { name },
    ...Object.keys(claims).length > 0 && { claims },
  };
}

export function tokenTypeOf({ isBound }: Pick<IssuedTokens, "isBound">): "Bearer" | "DPoP" {
  return isBound ? "DPoP" : "Bearer";
}

export function wholeSeconds(timeMs: number): number {
  return timeMs - timeMs % 1000;
}

export function invalidAccessToken(): BatonError {
  return new BatonError(
    "invalid_token",
    "The access token is not valid. Send the one you were given, or log in again.",
  );
}

export function mfaRefusal({ amr }: Pick<Principal, "amr">): BatonError | undefined {
  if (amr?.includes("mfa")) return undefined;
  const advice = isByKey({ amr }) ? "An API key never counts as one." : "Set one up, then log in again.";
  return new BatonError("mfa_required", `This needs a login with a second factor. ${advice}`);
}
