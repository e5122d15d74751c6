import { BatonError } from "../errors.ts";
import type { Policy } from "../policy.ts";
import { isSameEmail } from "./email.ts";
import { EMPTY_PROFILE, type Profile } from "./profile.ts";
import { isMadeUp } from "./username.ts";

/** The hash of an account that has no password. No password matches it. */
export const NO_PASSWORD = "";

export interface User extends Profile {
  /** A UUID, or the id that an imported user had before: at most 64 printable ASCII characters. */
  readonly id: string;
  /** As registered. */
  readonly username: string;
  readonly passwordHash: string;
  readonly roles: readonly string[];
  readonly enabled: boolean;
  /** Sessions belong to one version; raising it ends them all. */
  readonly securityVersion: number;
  /** Rises with every write, so that concurrent changes cannot overwrite each other. */
  readonly revision: number;
  readonly createdAt: number;
  readonly passwordReset: PasswordReset | null;
}

export interface PasswordReset {
  readonly tokenHash: string;
  readonly expiresAt: number;
}

export type UserChange =
  & Partial<Profile & Pick<User, "username" | "passwordHash" | "roles" | "enabled" | "passwordReset">>
  & {
    endSessions?: boolean;
  };

/**
 * The first security version is the time of registration here, not 0: a user who is deleted and imported again under
 * the same id must inherit neither the old sessions nor their revocation.
 */
export function newUser(
  fields: Pick<User, "id" | "username" | "passwordHash" | "roles"> & Partial<Pick<User, "enabled" | "createdAt">> & {
    profile?: Partial<Profile>;
  },
  now: number,
): User {
  return {
    ...EMPTY_PROFILE,
    ...fields.profile,
    id: fields.id,
    username: fields.username.trim(),
    passwordHash: fields.passwordHash,
    roles: fields.roles,
    enabled: fields.enabled ?? true,
    createdAt: fields.createdAt ?? now,
    securityVersion: now,
    revision: 0,
    passwordReset: null,
  };
}

export function changedUser(user: User, { endSessions, ...change }: UserChange): User {
  // A reset link may have been sent to the address that is being replaced.
  const isMoved = change.email !== undefined && user.email !== null && !isSameEmail(change.email, user.email);
  return {
    ...user,
    ...isMoved && { passwordReset: null, emailVersion: user.emailVersion + 1 },
    // Whoever is being shut out may have asked for an address of their own.
    ...endSessions && { pendingEmail: null },
    ...change,
    securityVersion: user.securityVersion + (endSessions ? 1 : 0),
    revision: user.revision + 1,
  };
}

/** Rises when a factor is added or removed, or a way in is removed. What was begun on proof from before cannot finish. */
export function proofVersion({ factors, removals }: User): number {
  return factors.version + removals.count;
}

/** The account has never had a way to log in, as with an invitation that is still open. */
export function isUnaccepted(user: User): boolean {
  return user.passwordHash === NO_PASSWORD && proofVersion(user) === 0 && Object.keys(user.connections).length === 0 &&
    user.factors.passkeys.length === 0;
}

/** Where people log in by address, an account that has no other name goes by this one even before it is verified. */
export function hasAdminsAddress(user: User, { loginBy }: Pick<Policy, "loginBy">): boolean {
  return loginBy === "email" && isMadeUp(user.username) && !user.emailVerified && user.email !== null &&
    isSameEmail(user.email, user.adminsEmail);
}

/** A user as admins and applications see them. Fields are picked by name, so a hash cannot slip in. */
export type ShownUser =
  & Pick<User, "id" | "username" | "roles" | "enabled" | "createdAt">
  & Partial<Pick<User, "email" | "emailVerified" | "name" | "claims">>
  & { termsAcceptedAt?: string };

export function shownUser(user: User): ShownUser {
  const { id, username, roles, enabled, createdAt, email, emailVerified, name, claims } = user;
  const hasProfile = email !== null || name !== null || Object.keys(claims).length > 0;
  return {
    id,
    username,
    roles,
    enabled,
    createdAt,
    ...hasProfile && { email, emailVerified, name, claims },
    ...user.termsAcceptedAt && { termsAcceptedAt: new Date(user.termsAcceptedAt).toISOString() },
  };
}

export function usernameTaken(): BatonError {
  return new BatonError("username_taken", "That username is taken. Choose another.");
}

export function emailTaken(): BatonError {
  return new BatonError(
    "email_taken",
    "Another account has already verified that address. Log in to it, or use another.",
  );
}

export function invalidCredentials(): BatonError {
  return new BatonError("invalid_credentials", "The username or password is wrong. Check both and try again.");
}

/** The password is right, so its owner may be told why that is not enough. */
export class UnverifiedAddress extends BatonError {
  constructor() {
    super("invalid_credentials", "This address is not verified yet, and so does not log in. Use the username.");
  }
}

export function accountDisabled(): BatonError {
  return new BatonError("account_disabled", "This account is disabled. Ask an admin to enable it.");
}
