import { BatonError } from "../errors.ts";
import type { RoleTable } from "../policy.ts";
import { isByKey } from "../api_key.ts";
import { byteLength } from "../text.ts";

export const DEFAULT_ROLE = "user";
export const ADMIN_PERMISSION = "baton:admin";
/** To see what an admin sees, and change nothing. */
const READ_PERMISSION = "baton:read";

/** What a 4 KB cookie has left for roles and permissions beside the longest name, id, issuer and signature. */
const MAX_PRIVILEGE_BYTES = 1024;

export interface Privileges {
  readonly roles: readonly string[];
  readonly permissions: readonly string[];
}

/** A role that is no longer configured grants nothing, not even its name. */
export function privilegesOf(roles: readonly string[], table: RoleTable): Privileges {
  const known = roles.filter((role) => table.has(role));
  return { roles: known, permissions: [...new Set(known.flatMap((role) => table.get(role) ?? []))] };
}

/** `*` covers everything, `posts:*` whatever starts with `posts:`, and any other permission only itself. */
export function permits(granted: readonly string[], wanted: string): boolean {
  return granted.some((permission) =>
    permission === wanted || permission === "*" ||
    (permission.endsWith(":*") && wanted.startsWith(permission.slice(0, -1)))
  );
}

export function permissionRefusal(
  privileges: Privileges & { amr?: readonly string[] },
  permission: string,
): BatonError | undefined {
  if (permits(privileges.permissions, permission)) return undefined;
  const advice = isByKey(privileges) ? "Make an API key that has it." : "Ask an admin for a role that has it.";
  return new BatonError("forbidden", `This needs the permission ${permission}. ${advice}`);
}

export function demandPermission(privileges: Privileges, permission: string): void {
  const refusal = permissionRefusal(privileges, permission);
  if (refusal) throw refusal;
}

export function seesAdminPages({ permissions }: Privileges): boolean {
  return permits(permissions, ADMIN_PERMISSION) || permits(permissions, READ_PERMISSION);
}

export function adminRoles(table: RoleTable): string[] {
  return [...table].filter(([, permissions]) => permits(permissions, ADMIN_PERMISSION)).map(([role]) => role);
}

/** Why one user cannot hold these roles, worded to follow the field's name. */
export function rolesProblem(roles: readonly string[], table: RoleTable): string | undefined {
  const unknown = roles.filter((role) => !table.has(role));
  if (unknown.length > 0) {
    return `must be among ${[...table.keys()].join(", ")} (BATON_ROLES), not ${unknown.join(", ")}`;
  }
  const privileges = privilegesOf(roles, table);
  const bytes = byteLength(JSON.stringify([privileges.roles, privileges.permissions]));
  if (bytes > MAX_PRIVILEGE_BYTES) {
    return `would take ${bytes} bytes of an access token, and a 4 KB cookie leaves room for ${MAX_PRIVILEGE_BYTES}; ` +
      "use wildcards such as posts:*";
  }
}
