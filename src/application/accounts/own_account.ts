import { ADMIN_PERMISSION, demandPermission, grantOf } from "../../domain/accounts/authorization.ts";
import type { User } from "../../domain/accounts/user.ts";
import type { Caller } from "../../domain/caller.ts";
import { hasCode, invalidRequest } from "../../domain/errors.ts";
import type { IssuedTokens, Principal } from "../../domain/sessions/access_token.ts";
import { recordAudit } from "../audit/record_audit.ts";
import type { Needs } from "../ports/ports.ts";
import { refusalFor } from "../sessions/check_access_token.ts";
import { liveSessions } from "../sessions/live_sessions.ts";
import { type StartPorts, startSession } from "../sessions/start_session.ts";
import { type ChangePorts, changeUser, removeUser } from "./change_user.ts";
import { checkPassword, type PasswordPorts } from "./check_password.ts";
import { vetPassword } from "./vet_password.ts";

export interface OwnRequest {
  principal: Principal;
  caller: Caller;
}

/** The user behind an access token. */
export async function ownUser({ users }: Needs<"users">, principal: Principal): Promise<User> {
  const user = await users.findById(principal.id);
  if (!user?.enabled) throw refusalFor("revoked");
  return user;
}

/** Asks the user store as well as the token, so that even a removal that crashed half-way holds here. */
export async function demandAdmin(ports: Needs<"users" | "policy">, principal: Principal): Promise<void> {
  demandPermission(principal, ADMIN_PERMISSION);
  demandPermission(grantOf((await ownUser(ports, principal)).roles, ports.policy.roles), ADMIN_PERMISSION);
}

/** Ends every session, and opens a new one for the caller. */
export async function changePassword(
  ports: PasswordPorts & ChangePorts & StartPorts,
  request: OwnRequest & { currentPassword: string; newPassword: string },
): Promise<IssuedTokens> {
  const { principal, newPassword, caller } = request;
  await vetPassword(ports, newPassword, { username: principal.username, field: "newPassword" });
  const user = await confirm(ports, request, request.currentPassword);
  const passwordHash = await ports.passwords.hash(newPassword, caller);
  const changed = await changeUser(ports, user, {
    caller,
    decide(current) {
      demandUnchanged(user, current);
      return { passwordHash, passwordReset: null, endSessions: true };
    },
  });
  await recordAudit(ports, "password_changed", { caller, user });
  return startSession(ports, changed, caller);
}

export async function deleteOwnAccount(
  ports: PasswordPorts & ChangePorts,
  request: OwnRequest & { password: string },
): Promise<void> {
  const { caller } = request;
  const user = await confirm(ports, request, request.password);
  await removeUser(ports, user, { caller, vet: (current) => demandUnchanged(user, current) });
  await recordAudit(ports, "user_deleted", { caller, user });
}

export async function confirm(
  ports: PasswordPorts & Needs<"users">,
  { principal, caller }: OwnRequest,
  password: string | undefined,
): Promise<User> {
  if (!password) throw invalidRequest([{ field: "password", message: "is required" }]);
  const user = await ownUser(ports, principal);
  const { sessionId } = principal;
  return checkPassword(ports, { username: user.username, user, password, caller, sessionId }).catch(async (error) => {
    // The password may have been right until a change that ended this session, a moment ago on another instance.
    const isOver = hasCode(error, "invalid_credentials") &&
      !(await liveSessions(ports, user)).some(({ id }) => id === sessionId);
    throw isOver ? refusalFor("revoked") : error;
  });
}

/** The password that was confirmed may have been reset while it was being hashed. */
export function demandUnchanged(confirmed: User, current: User): void {
  if (current.securityVersion !== confirmed.securityVersion) throw refusalFor("revoked");
}
