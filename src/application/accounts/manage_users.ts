import { emailKey, isSameEmail } from "../../domain/accounts/email.ts";
import type { User } from "../../domain/accounts/user.ts";
import { usernameKey } from "../../domain/accounts/username.ts";
import type { Caller } from "../../domain/caller.ts";
import { type Page, pageOf, type PageRequest } from "../../domain/page.ts";
import { type AuditPorts, recordAudit } from "../audit/record_audit.ts";
import type { Needs } from "../ports/ports.ts";
import { type ChangePorts, changeUser, noSuchUser, removeUser } from "./change_user.ts";
import { vetRoles } from "./create_user.ts";

type ManagePorts = ChangePorts & AuditPorts;

export async function userNamed({ users }: Needs<"users">, username: string): Promise<User> {
  const user = await users.findByKey(usernameKey(username));
  if (!user) throw noSuchUser();
  return user;
}

/** Search is by the start of the name, which an index answers at any number of users. */
export async function listUsers(
  { users }: Needs<"users">,
  { search = "", id, email, cursor = "", limit }: PageRequest & { search?: string; id?: string; email?: string },
): Promise<Page<User>> {
  if (id !== undefined || email !== undefined) {
    const found = id === undefined ? await users.findByEmail(emailKey(email ?? ""), limit) : [await users.findById(id)];
    const items = found.filter((user) => user !== null).filter((user) =>
      usernameKey(user.username).startsWith(usernameKey(search)) &&
      (email === undefined || isSameEmail(user.email, email))
    );
    return { items, nextCursor: null };
  }
  const found = await users.list({ prefix: usernameKey(search), after: cursor, limit: limit + 1 });
  return pageOf(found, limit, (user) => usernameKey(user.username));
}

/** An added role shows at the next refresh. A removed one is inside tokens already issued, so sessions end. */
export async function setRoles(
  ports: ManagePorts,
  user: User,
  request: { roles: readonly string[]; caller: Caller },
): Promise<User> {
  const { caller } = request;
  const roles = vetRoles(request.roles, ports.policy.roles);
  const changed = await changeUser(ports, user, {
    caller,
    decide: (current) => ({ roles, endSessions: current.roles.some((role) => !roles.includes(role)) }),
  });
  const detail = `${user.roles.join(", ") || "none"} -> ${roles.join(", ") || "none"}`;
  await recordAudit(ports, "roles_changed", { caller, user, detail });
  return changed;
}

export async function setEnabled(
  ports: ManagePorts,
  user: User,
  { enabled, caller }: { enabled: boolean; caller: Caller },
): Promise<User> {
  const change = enabled ? { enabled } : { enabled, passwordReset: null, endSessions: true };
  const changed = await changeUser(ports, user, { caller, decide: () => change });
  await recordAudit(ports, enabled ? "user_enabled" : "user_disabled", { caller, user });
  return changed;
}

export async function deleteUser(ports: ManagePorts, user: User, caller: Caller): Promise<void> {
  await removeUser(ports, user, { caller });
  await recordAudit(ports, "user_deleted", { caller, user });
}
