import { permits, privilegesOf } from "../../../domain/accounts/authorization.ts";
import { nameProblem } from "../../../domain/accounts/profile.ts";
import { BatonError, invalidRequest } from "../../../domain/errors.ts";
import type { RoleTable } from "../../../domain/policy.ts";
import type { User } from "../../../domain/accounts/user.ts";

export const OWNER = "owner";
export const DEFAULT_MEMBER_ROLE = "member";

/** What Baton's own routes ask of a member. Reading and leaving need none. */
export const PERMISSIONS = {
  rename: "organization:update",
  delete: "organization:delete",
  invite: "members:invite",
  setRoles: "members:update",
  remove: "members:remove",
} as const;

export interface Organization {
  readonly id: string;
  readonly name: string;
  /** Any one of its owners. The store refuses to delete that user, which is how an owner remains under every race. */
  readonly ownerId: string;
  /** Random, and new with each change of the organisation, its members or its invitations. */
  readonly revision: string;
  readonly createdAt: number;
}

export interface Member {
  readonly userId: string;
  readonly roles: readonly string[];
  /** Random, and new with each change of the roles. */
  readonly version: string;
  readonly joinedAt: number;
}

export interface Invitation {
  readonly id: string;
  readonly organizationId: string;
  readonly tokenHash: string;
  readonly email: string;
  readonly roles: readonly string[];
  /** Null for the operator and the admin key. */
  readonly sender: { readonly userId: string; readonly asAdmin: boolean; readonly disablings: number } | null;
  readonly returnTo?: string;
  readonly expiresAt: number;
}

/** How often they have been shut out. An invitation from before the last time stays dead when they are let in again. */
export function disablingsOf({ connections }: User): number {
  return Number(connections.disablings ?? 0);
}

export function vetName(given: string): string {
  const name = given.trim();
  const message = /[\p{L}\p{N}]/u.test(name.replace(/\p{Default_Ignorable_Code_Point}/gu, ""))
    ? nameProblem(name)
    : "must have a letter or digit";
  if (message) throw invalidRequest([{ field: "name", message }]);
  return name;
}

/** Without repeats, and in the order of the settings. One that is no longer configured may stay where it is `held`. */
export function vetMemberRoles(given: readonly string[], table: RoleTable, held: readonly string[] = []): string[] {
  const known = [...new Set([...table.keys(), ...held])];
  if (given.every((role) => known.includes(role))) return known.filter((role) => given.includes(role));
  throw invalidRequest([{
    field: "roles",
    message: `must be among ${[...table.keys()].join(", ")} (BATON_ORGANIZATION_ROLES)`,
  }]);
}

/** Whether someone with these permissions has all that the roles give. */
export function isWithin(permissions: readonly string[], roles: readonly string[], table: RoleTable): boolean {
  return privilegesOf(roles, table).permissions.every((wanted) => permits(permissions, wanted));
}

/** No one grants a permission that they lack, or changes a member who has more. */
export function demandWithin(permissions: readonly string[], roles: readonly string[], table: RoleTable): void {
  if (isWithin(permissions, roles, table)) return;
  throw new BatonError("forbidden", "That concerns a role with a permission that you lack. Ask an owner.");
}

export function maySend(
  permissions: readonly string[],
  { roles }: Pick<Invitation, "roles">,
  table: RoleTable,
): boolean {
  return permits(permissions, PERMISSIONS.invite) && isWithin(permissions, roles, table);
}

export class NoSuchOrganization extends BatonError {
  constructor() {
    super("not_found", "There is no such organisation, or you are not a member of it.");
  }
}

export function noSuchMember(): BatonError {
  return new BatonError("not_found", "This organisation has no such member. List its members again.");
}

export function invalidInvitation(): BatonError {
  return new BatonError("invalid_link", "This invitation is wrong, used, withdrawn or expired. Ask for a new one.");
}

export class OtherAddress extends BatonError {
  constructor() {
    super("forbidden", "This invitation is for another address. Log in to the account that has it.");
  }
}
