import { CHANGES } from "../../domain/accounts/changes.ts";
import { isSameEmail } from "../../domain/accounts/email.ts";
import type { User } from "../../domain/accounts/user.ts";
import { usernameKey } from "../../domain/accounts/username.ts";
import type { AdminCaller } from "../../domain/caller.ts";
import { type Page, pageOf, type PageRequest } from "../../domain/page.ts";
import type { Needs } from "../ports/ports.ts";
import { type ChangePorts, changeUser, noSuchUser, removeUser } from "./change_user.ts";
import { vetRoles } from "./create_user.ts";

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
    const found = id === undefined ? await users.findByEmail(email ?? "", limit) : [await users.findById(id)];
    const items = found.filter((user) => user !== null).filter((user) =>
      usernameKey(user.username).startsWith(usernameKey(search)) &&
      (email === undefined || isSameEmail(user.email, email))
    );
    return { items, nextCursor: null };
  }
  const found = await users.list({ prefix: usernameKey(search), after: cursor, limit: limit + 1 });
  return pageOf(found, limit, (user) => usernameKey(user.username));
}

export interface RoleChange {
  /** By default, those that the user has at the moment of the write. */
  roles?: readonly string[];
  add?: readonly string[];
  remove?: readonly string[];
}

/** An added role shows at the next refresh. A removed one is inside tokens already issued, so sessions end. */
export async function setRoles(
  ports: ChangePorts,
  user: User,
  { roles: given, add = [], remove = [], caller }: RoleChange & { caller: AdminCaller },
): Promise<User> {
  return await changeUser(ports, user, {
    caller,
    decide({ roles: had }) {
      const roles = vetRoles([...given ?? had, ...add].filter((role) => !remove.includes(role)), ports.policy.roles);
      return {
        kind: CHANGES.rolesSet,
        set: { roles, endSessions: had.some((role) => !roles.includes(role)) },
        detail: `${had.join(", ") || "none"} -> ${roles.join(", ") || "none"}`,
      };
    },
  });
}

export function setEnabled(
  ports: ChangePorts,
  user: User,
  { enabled, caller }: { enabled: boolean; caller: AdminCaller },
): Promise<User> {
  const change = enabled
    ? { kind: CHANGES.enabled, set: { enabled } }
    : { kind: CHANGES.disabled, set: { enabled, passwordReset: null, endSessions: true } };
  return changeUser(ports, user, { caller, decide: () => change });
}

export function deleteUser(ports: ChangePorts, user: User, caller: AdminCaller): Promise<void> {
  return removeUser(ports, user, { caller });
}
