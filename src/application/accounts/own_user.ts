import {
  ADMIN_PERMISSION,
  demandPermission,
  type Privileges,
  privilegesOf,
  seesAdminPages,
} from "../../domain/accounts/authorization.ts";
import { proofVersion, type User } from "../../domain/accounts/user.ts";
import type { Caller } from "../../domain/caller.ts";
import { BatonError } from "../../domain/errors.ts";
import type { Principal } from "../../domain/sessions/access_token.ts";
import { mayUse, type Session } from "../../domain/sessions/session.ts";
import type { Needs } from "../ports/ports.ts";
import { refusalFor } from "../sessions/check_access_token.ts";

export interface OwnRequest {
  principal: Principal;
  caller: Caller;
}

/** The user behind an access token. */
export async function ownUser({ users }: Needs<"users">, principal: Pick<Principal, "id">): Promise<User> {
  const user = await users.findById(principal.id);
  if (!user?.enabled) throw refusalFor("revoked");
  return user;
}

/** Asks the user store as well as the token, so that even a removal that crashed half-way holds here. */
export async function demandAdmin(
  ports: Needs<"users" | "policy">,
  principal: Principal,
  { onlyReads }: { onlyReads: boolean },
): Promise<User> {
  function demand(privileges: Privileges): void {
    if (!onlyReads || !seesAdminPages(privileges)) demandPermission(privileges, ADMIN_PERMISSION);
  }
  demand(principal);
  const admin = await ownUser(ports, principal);
  demand(privilegesOf(admin.roles, ports.policy.roles));
  return admin;
}

/** The user and the session behind an access token, as the stores have them now. */
export async function ownSession(
  ports: Needs<"users" | "sessions" | "policy">,
  principal: Pick<Principal, "id" | "sessionId">,
): Promise<{ user: User; session: Session }> {
  const [user, session] = await Promise.all([ownUser(ports, principal), ports.sessions.find(principal.sessionId)]);
  if (!session || !mayUse(user, session, ports.policy)) throw refusalFor("revoked");
  return { user, session };
}

/** What was confirmed may have been reset, or have become too little, while a password was being hashed. */
export function demandUnchanged(confirmed: User, current: User, begunAt: number = proofVersion(confirmed)): void {
  if (current.securityVersion !== confirmed.securityVersion) throw refusalFor("revoked");
  if (proofVersion(current) !== begunAt) {
    throw new BatonError("reauthentication_required", "The account's ways to log in have just changed. Log in again.");
  }
}
