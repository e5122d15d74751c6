import sql, { raw, type Sql } from "sql-template-tag";
import { emailKey } from "../../domain/accounts/email.ts";
import { EMPTY_PROFILE, type Profile } from "../../domain/accounts/profile.ts";
import type { User } from "../../domain/accounts/user.ts";
import { usernameKey } from "../../domain/accounts/username.ts";

export interface UserRow {
  id: string;
  username: string;
  password_hash: string;
  roles: string;
  enabled: number;
  security_version: number;
  revision: number;
  created_at: number;
  reset_token_hash: string | null;
  reset_expires_at: number | null;
  profile: string | null;
  connections: string | null;
  removals: string | null;
}

const COLUMNS =
  "id, username, password_hash, roles, enabled, security_version, revision, created_at, reset_token_hash, reset_expires_at, profile, connections, removals";

/** As the view `baton_visible_users`, which keeps the columns of schema version 1. */
export const VISIBLE_USERS: Sql = raw(
  "(select * from baton_users where import_id is null or import_id not in (select id from baton_imports)) as users",
);

export const SELECT_USERS: Sql = sql`select ${raw(COLUMNS)} from ${VISIBLE_USERS}`;

/** In the order of `userValues`. */
export const USER_COLUMNS: Sql = raw(`${COLUMNS}, username_key, email_key, verified_email_key`);

export function userValues(user: User): (string | number | null)[] {
  return [
    user.id,
    user.username,
    user.passwordHash,
    JSON.stringify(user.roles),
    Number(user.enabled),
    user.securityVersion,
    user.revision,
    user.createdAt,
    user.passwordReset?.tokenHash ?? null,
    user.passwordReset?.expiresAt ?? null,
    ...Object.values(derivedColumns(user)),
  ];
}

const PROFILE_FIELDS = (Object.keys(EMPTY_PROFILE) as (keyof Profile)[])
  .filter((field) => !["connections", "removals", "unknownMembers"].includes(field));

/** Holds only what is set. */
function profileJson(user: User): string | null {
  const set = PROFILE_FIELDS.filter((field) => user[field] !== EMPTY_PROFILE[field]);
  return jsonOf({ ...user.unknownMembers, ...Object.fromEntries(set.map((field) => [field, user[field]])) });
}

function jsonOf(members: object): string | null {
  return Object.keys(members).length > 0 ? JSON.stringify(members) : null;
}

function readProfile(json: string): Partial<Profile> {
  const stored = JSON.parse(json);
  const isKnown = (name: string): boolean => PROFILE_FIELDS.includes(name as typeof PROFILE_FIELDS[number]);
  if (Object.keys(stored).every(isKnown)) return stored;
  const members = Object.entries(stored);
  return {
    ...Object.fromEntries(members.filter(([name]) => isKnown(name))),
    unknownMembers: Object.fromEntries(members.filter(([name]) => !isKnown(name))),
  };
}

export function derivedColumns(
  user: User,
): Record<"profile" | "connections" | "removals" | "key" | "emailKey" | "verifiedEmailKey", string | null> {
  const key = user.email && emailKey(user.email);
  return {
    profile: profileJson(user),
    connections: jsonOf(user.connections),
    removals: user.removals.count > 0 ? JSON.stringify(user.removals) : null,
    key: usernameKey(user.username),
    emailKey: key,
    verifiedEmailKey: user.emailVerified ? key : null,
  };
}

/** `USER_COLUMNS` out of a column `value` that holds `userValues` as JSON. */
export const USER_FROM_JSON: Sql = raw(
  "text text text text integer bigint bigint bigint text bigint text text text text text text".split(" ")
    .map((type, index) => `cast(value ->> ${index} as ${type})`).join(", "),
);

export function toUser(row: UserRow): User {
  return {
    ...EMPTY_PROFILE,
    ...row.profile && readProfile(row.profile),
    ...row.connections && { connections: JSON.parse(row.connections) },
    ...row.removals && { removals: JSON.parse(row.removals) },
    id: row.id,
    username: row.username,
    passwordHash: row.password_hash,
    roles: JSON.parse(row.roles),
    enabled: row.enabled === 1,
    securityVersion: row.security_version,
    revision: row.revision,
    createdAt: row.created_at,
    passwordReset: row.reset_token_hash === null
      ? null
      : { tokenHash: row.reset_token_hash, expiresAt: row.reset_expires_at ?? 0 },
  };
}
