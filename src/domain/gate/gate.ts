import { privilegesOf, seesAdminPages } from "../accounts/authorization.ts";
import { hasFactor } from "../accounts/stored_factors.ts";
import type { User } from "../accounts/user.ts";
import type { Policy } from "../policy.ts";
import type { Method, Proof } from "./proof.ts";

const FRESH_MS = 5 * 60_000;

export type MfaPolicy = Pick<Policy, "requireMfa" | "roles">;

export type Verdict = "disabled" | "unverified" | "second_factor" | "set_up" | "open";

/** What follows from what has been proved, whichever way in it came by. */
export function decideLogin(
  user: User,
  methods: readonly Method[],
  policy: MfaPolicy & Pick<Policy, "emailRequired">,
): Verdict {
  if (!user.enabled) return "disabled";
  if (isWaiting(user, policy)) return "unverified";
  if (methods.includes("mfa")) return "open";
  if (hasFactor(user.factors)) return "second_factor";
  return needsMfa(user, policy) ? "set_up" : "open";
}

/** Whether the account cannot log in until its address is verified. */
export function isWaiting({ mustVerifyEmail }: User, { emailRequired }: Pick<Policy, "emailRequired">): boolean {
  return emailRequired && mustVerifyEmail;
}

export function needsMfa({ roles }: User, { requireMfa, roles: table }: MfaPolicy): boolean {
  return requireMfa === "all" ||
    (requireMfa === "admins" && seesAdminPages(privilegesOf(roles, table)));
}

/** Whether a login is recent enough, and as strong as the account is now, to vouch for a sensitive change. */
export function isFresh({ methods, at }: Proof, user: User, now: number): boolean {
  return now - at < FRESH_MS && (methods.includes("mfa") || !hasFactor(user.factors));
}
