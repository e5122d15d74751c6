import type { Language } from "../language.ts";
import type { RoleTable } from "../policy.ts";
import { byteLength, codePointLength } from "../text.ts";
import { privilegesOf } from "./authorization.ts";
import { NO_REMOVALS, type Removals } from "./removals.ts";
import { NO_FACTORS, type StoredFactors } from "./stored_factors.ts";

/** What an admin has put into a user's access tokens. The values are JSON. */
export type Claims = Readonly<Record<string, unknown>>;

/** What an account may have beyond a name and a password. */
export interface Profile {
  readonly email: string | null;
  /** Only a verified address is unique, logs in or receives a reset. */
  readonly emailVerified: boolean;
  /** Rises when the address is replaced, so that a link stays dead if it comes back. */
  readonly emailVersion: number;
  /** Replaces `email` once it is verified. */
  readonly pendingEmail: string | null;
  /** The last one that an admin gave. Any other that is not verified may be a stranger's. */
  readonly adminsEmail: string | null;
  /** The account was made while an address was required, and has not verified one yet. */
  readonly mustVerifyEmail: boolean;
  readonly name: string | null;
  readonly claims: Claims;
  /** Of their mail. */
  readonly language: Language | null;
  /** When an admin last had an invitation sent. Unknown for one from before format 4. */
  readonly invitedAt: number | null;
  readonly termsAcceptedAt: number | null;
  /** Failed logins are counted anew each time that this rises. */
  readonly unlockCount: number;
  readonly factors: StoredFactors;
  readonly removals: Removals;
  /** Each member belongs to a feature, or to a later release. The core only keeps them. */
  readonly connections: Readonly<Record<string, unknown>>;
  /** What a later release has stored beside the members above. Every write keeps it. */
  readonly unknownMembers: Readonly<Record<string, unknown>>;
}

export const EMPTY_PROFILE: Profile = Object.freeze({
  email: null,
  emailVerified: false,
  emailVersion: 0,
  pendingEmail: null,
  adminsEmail: null,
  mustVerifyEmail: false,
  name: null,
  claims: Object.freeze({}),
  language: null,
  invitedAt: null,
  termsAcceptedAt: null,
  unlockCount: 0,
  factors: NO_FACTORS,
  removals: NO_REMOVALS,
  connections: Object.freeze({}),
  unknownMembers: Object.freeze({}),
});

/** Names that mean something to Baton, to a standard that verifiers follow, or to JavaScript. */
export const RESERVED_CLAIMS: ReadonlySet<string> = new Set(
  `
  iss sub aud exp nbf iat jti typ sid client_id username roles permissions ver email email_verified name
  preferred_username groups entitlements scope scp amr acr auth_time azp nonce at_hash c_hash cnf act may_act events
  active token_type baton_client_ver __proto__ constructor prototype toJSON`.trim().split(/\s+/),
);

export const MAX_NAME_LENGTH = 100;
const MAX_CLAIMS_DEPTH = 8;

/** What a 4 KB cookie has left for all that is the user's, beside the longest id, issuer and signature. */
const MAX_TOKEN_BYTES = 2040;

// Each problem is worded to follow the field's name.

export function nameProblem(name: string): string | undefined {
  if (codePointLength(name) > MAX_NAME_LENGTH) return `must be at most ${MAX_NAME_LENGTH} characters long`;
  if (/[\p{Cc}\p{Zl}\p{Zp}\p{Bidi_Control}\p{Surrogate}]/u.test(name)) return "must be one line of text";
}

export function claimsProblem(claims: unknown): string | undefined {
  if (typeof claims !== "object" || claims === null || Array.isArray(claims)) return "must be a JSON object";
  const reserved = Object.keys(claims).filter((name) => RESERVED_CLAIMS.has(name));
  if (reserved.length > 0) {
    return `must not use the reserved ${reserved.length > 1 ? "names" : "name"} ${reserved.join(", ")}`;
  }
  if (!isPlain(claims, MAX_CLAIMS_DEPTH)) {
    return `must be at most ${MAX_CLAIMS_DEPTH} levels deep, and give numbers above 2^53 as strings`;
  }
}

function isPlain(value: unknown, depth: number): boolean {
  if (typeof value === "number") return Math.abs(value) <= Number.MAX_SAFE_INTEGER;
  if (typeof value !== "object" || value === null) return true;
  return depth > 0 && Object.values(value).every((member) => isPlain(member, depth - 1));
}

/** An address counts as soon as it is asked for, so that verifying it cannot fail for its length. */
export function tokenBytes(user: Profile & { username: string; roles: readonly string[] }, table: RoleTable): number {
  const { username, email, pendingEmail, name, claims } = user;
  const { roles, permissions } = privilegesOf(user.roles, table);
  const address = byteLength(email ?? "") > byteLength(pendingEmail ?? "") ? email : pendingEmail;
  const extras = JSON.stringify({ email: address ?? undefined, name: name ?? undefined, ...claims }).slice(2);
  return byteLength(username + JSON.stringify([roles, permissions]) + extras);
}

export function tokenSizeProblem(bytes: number): string | undefined {
  if (bytes <= MAX_TOKEN_BYTES) return undefined;
  return `would make this user's names, roles and claims take ${bytes} bytes of an access token, and a 4 KB cookie ` +
    `leaves room for ${MAX_TOKEN_BYTES}`;
}
