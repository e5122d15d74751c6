import { raw, type Sql } from "sql-template-tag";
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
}

const COLUMNS =
  "id, username, password_hash, roles, enabled, security_version, revision, created_at, reset_token_hash, reset_expires_at";

export const SELECT_USERS: Sql = raw(`select ${COLUMNS} from baton_visible_users`);

/** In the order of `userValues`. */
export const USER_COLUMNS: Sql = raw(`${COLUMNS}, username_key`);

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
    usernameKey(user.username),
  ];
}

/** `USER_COLUMNS` out of a column `value` that holds `userValues` as JSON. */
export const USER_FROM_JSON: Sql = raw(
  ["text", "text", "text", "text", "integer", "bigint", "bigint", "bigint", "text", "bigint", "text"]
    .map((type, index) => `cast(value ->> ${index} as ${type})`).join(", "),
);

export function toUser(row: UserRow): User {
  return {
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
