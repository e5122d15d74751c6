import { DEFAULT_ROLE, permits, type Privileges, privilegesOf } from "../../../domain/accounts/authorization.ts";
import type { ChangeKind } from "../../../domain/accounts/changes.ts";
import { nameProblem } from "../../../domain/accounts/profile.ts";
import type { User, UserChange } from "../../../domain/accounts/user.ts";
import type { FieldError } from "../../../domain/errors.ts";
import type { RoleTable } from "../../../domain/policy.ts";

export interface ApiKey {
  readonly id: string;
  /** Of the whole key. */
  readonly hash: string;
  readonly name: string;
  /** The most that it may do. */
  readonly permissions: readonly string[];
  /** Its owner's when it was made. */
  readonly securityVersion: number;
  readonly createdAt: number;
  readonly expiresAt: number;
  readonly lastUsedAt: number | null;
}

export const MAX_KEYS = 20;

export type KeyAuditType = "api_key_changed";

export const KEY_CHANGES = {
  created: { audit: "api_key_changed", notice: "api_key_created" },
  deleted: { audit: "api_key_changed" },
} as const satisfies Record<string, ChangeKind<KeyAuditType>>;

export function keysOf({ connections }: User): readonly ApiKey[] {
  return connections.apiKeys as ApiKey[] | undefined ?? [];
}

export function withKeys({ connections }: User, apiKeys: readonly ApiKey[]): UserChange {
  return { connections: { ...connections, apiKeys } };
}

/**
 * What both the key and its owner may do now, and only the roles that grant no more than that. A role with no permissions
 * can be demanded by its name alone, so only the default one, or a key for everything, goes with it.
 */
export function privilegesOfKey(
  { permissions: allowed }: Pick<ApiKey, "permissions">,
  user: User,
  table: RoleTable,
): Privileges {
  const own = privilegesOf(user.roles, table);
  const permissions = [
    ...new Set([
      ...allowed.filter((one) => permits(own.permissions, one)),
      ...own.permissions.filter((one) => permits(allowed, one)),
    ]),
  ];
  const roles = own.roles.filter((role) => {
    const granted = table.get(role)!;
    return granted.length > 0
      ? granted.every((one) => permits(allowed, one))
      : role === DEFAULT_ROLE || allowed.includes("*");
  });
  return { roles, permissions };
}

export function keyProblems(
  { name, permissions, expiresAt }: Pick<ApiKey, "name" | "permissions" | "expiresAt">,
  { own, now }: { own: readonly string[]; now: number },
): FieldError[] {
  const lacked = permissions.filter((one) => !permits(own, one));
  return Object.entries({
    name: name === "" ? "is required" : nameProblem(name),
    permissions: permissions.some((one) =>
        !/^[!#-[\]-~]{1,100}$/.test(one)
      ) || JSON.stringify(permissions).length > 1000
      ? "must be names such as posts:read, of 1000 characters at most together"
      : lacked.length > 0 && `must be among your own, which ${lacked.join(", ")} is not`,
    expiresAt: !(expiresAt > now) && "must be in the future",
  }).flatMap(([field, message]) => message ? [{ field, message }] : []);
}
