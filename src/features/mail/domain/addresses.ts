import type { User } from "../../../domain/accounts/user.ts";
import { isMadeUp } from "../../../domain/accounts/username.ts";
import type { Policy } from "../../../domain/policy.ts";

/** Where people log in by address, no one can put an unverified one on their own account but as `pendingEmail`. */
export function hasAdminsAddress(user: User, { loginBy }: Pick<Policy, "loginBy">): boolean {
  return loginBy === "email" && isMadeUp(user.username) && !user.emailVerified;
}
