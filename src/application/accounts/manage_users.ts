import { type Change, CHANGES } from "../../domain/accounts/changes.ts";
import { isSameEmail } from "../../domain/accounts/email.ts";
import { hasAdminsAddress, isUnaccepted, type User } from "../../domain/accounts/user.ts";
import { usernameKey } from "../../domain/accounts/username.ts";
import type { AdminCaller } from "../../domain/caller.ts";
import { invalidRequest } from "../../domain/errors.ts";
import { type Page, pageOf, type PageRequest } from "../../domain/page.ts";
import { shutOut } from "../ports/answers.ts";
import type { Needs } from "../ports/ports.ts";
import type { FoundUsers, UserFilter, UserSearch } from "../ports/user_store.ts";
import { type ChangePorts, changeUser, noSuchUser, type RemovePorts, removeUser } from "./change_user.ts";
import { vetRoles } from "./create_user.ts";
import { holdersOf } from "./find_user.ts";

/** An admin may name a user as `id:` and their id. No username has a colon. */
export function idIn(name: string): string | undefined {
  return name.startsWith("id:") ? name.slice(3) : undefined;
}

/** Where people log in by address, that serves as well, and comes first. */
export async function findUser(ports: Needs<"users" | "policy">, name: string): Promise<User | null> {
  const id = idIn(name);
  if (id !== undefined) return ports.users.findById(id);
  const { owners, claimants } = await holdersOf(ports, ports.policy.loginBy === "email" ? name : "");
  const given = claimants.filter((user) => hasAdminsAddress(user, ports.policy));
  const [invitee] = given.length === 1 ? given : [];
  return owners[0] ?? await ports.users.findByKey(usernameKey(name)) ?? invitee ?? null;
}

export async function userNamed(ports: Needs<"users" | "policy">, name: string): Promise<User> {
  return await findUser(ports, name) ?? Promise.reject(noSuchUser());
}

/** One box for an id and for all that `UserSearch` finds. */
export async function searchUsers(
  { users, policy }: Needs<"users" | "policy">,
  query: UserSearch,
): Promise<FoundUsers> {
  const text = query.text.trim();
  const [found, byId] = await Promise.all([
    users.search({ ...query, byAddress: policy.loginBy === "email" }),
    text ? users.findById(idIn(text) ?? text) : null,
  ]);
  if (!byId || query.role || query.state) return found;
  return { ...found, items: [...query.cursor ? [] : [byId], ...found.items.filter(({ id }) => id !== byId.id)] };
}

export interface UserListing extends PageRequest, UserFilter {
  q?: string;
  /** The start of the username. */
  search?: string;
  id?: string;
  email?: string;
}

export async function listUsers(ports: Needs<"users" | "policy">, listing: UserListing): Promise<Page<User>> {
  const { users } = ports;
  const { q = "", role, state, search = "", id, email, cursor = "", limit } = listing;
  if (q || role || state) {
    const field = (["search", "id", "email"] as const).find((name) => listing[name]);
    if (field) throw invalidRequest([{ field, message: "cannot go with q, role or state" }]);
    return searchUsers(ports, { text: q, role: role || undefined, state, cursor, limit });
  }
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
  /** In the order of the settings, as a form has them. */
  sorts?: boolean;
}

/** An added role shows at the next refresh. A removed one is inside tokens already issued, so sessions end. */
export async function setRoles(
  ports: ChangePorts,
  user: User,
  { roles: given, add = [], remove = [], sorts, caller }: RoleChange & { caller: AdminCaller },
): Promise<User> {
  const isSpared = await sparing(ports, user);
  return await changeUser(ports, user, {
    caller,
    decide(current) {
      const had = current.roles;
      const roles = [...new Set([...given ?? had, ...add])].filter((role) => !remove.includes(role));
      const known = [...ports.policy.roles.keys()];
      if (sorts) roles.sort((a, b) => known.indexOf(a) - known.indexOf(b));
      // One that is no longer configured may stay.
      vetRoles(roles.filter((role) => ports.policy.roles.has(role) || !had.includes(role)), ports.policy.roles);
      return {
        kind: CHANGES.rolesSet,
        set: { roles, endSessions: had.some((role) => !roles.includes(role)) && !isSpared(current) },
        detail: `${had.join(", ") || "none"} -> ${roles.join(", ") || "none"}`,
      };
    },
  });
}

export async function setEnabled(
  ports: ChangePorts,
  user: User,
  { enabled, caller }: { enabled: boolean; caller: AdminCaller },
): Promise<User> {
  const isSpared = await sparing(ports, user);
  return await changeUser(ports, user, {
    caller,
    decide: (current) => ({
      kind: enabled ? CHANGES.enabled : CHANGES.disabled,
      set: {
        enabled,
        ...!enabled && !isSpared(current) &&
          { ...shutOut(ports, { ...current, enabled }), passwordReset: null, endSessions: true },
      },
    }),
  });
}

/** Someone who has yet to accept has no session to end, and a new security version would only kill the invitation. */
async function sparing({ sessions }: ChangePorts, user: User): Promise<(current: User) => boolean> {
  const isIdle = isUnaccepted(user) && (await sessions.listByUser(user.id)).length === 0;
  return (current) => isIdle && isUnaccepted(current);
}

export function unlock(ports: ChangePorts, user: User, caller: AdminCaller): Promise<User> {
  const decide = ({ unlockCount }: User): Change => ({ kind: CHANGES.unlocked, set: { unlockCount: unlockCount + 1 } });
  return changeUser(ports, user, { caller, decide });
}

export function deleteUser(ports: RemovePorts, user: User, caller: AdminCaller): Promise<void> {
  return removeUser(ports, user, { caller });
}
