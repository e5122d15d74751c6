import { privilegesOf } from "../../../domain/accounts/authorization.ts";
import type { User } from "../../../domain/accounts/user.ts";
import type { RoleTable } from "../../../domain/policy.ts";

/**
 * What an ID token and userinfo say of a user. An address that is not verified is left out: too many apps find their
 * accounts by `email` without a look at `email_verified`.
 */
export function userClaims(
  user: User,
  scopes: readonly string[],
  { table, isGuest }: { table: RoleTable; isGuest: boolean },
): { sub: string } {
  return {
    ...scopes.includes("profile") && !isGuest && user.claims,
    sub: user.id,
    ...scopes.includes("profile") && { preferred_username: user.username, name: user.name ?? undefined },
    ...scopes.includes("email") && user.emailVerified && { email: user.email, email_verified: true },
    ...scopes.includes("groups") && { groups: privilegesOf(user.roles, table).roles },
  };
}
