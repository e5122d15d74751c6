import { DEFAULT_ROLE, rolesProblem, type RoleTable } from "../../domain/accounts/authorization.ts";
import { newUser, type User } from "../../domain/accounts/user.ts";
import { usernameProblem } from "../../domain/accounts/username.ts";
import type { Caller } from "../../domain/caller.ts";
import { BatonError, hasCode, invalidRequest } from "../../domain/errors.ts";
import { type AuditPorts, recordAudit } from "../audit/record_audit.ts";
import type { Needs } from "../ports/ports.ts";
import { countSignup, type ThrottlePorts } from "./throttle.ts";
import { vetPassword } from "./vet_password.ts";

export type CreatePorts = Needs<"users" | "passwords" | "crypto" | "policy"> & AuditPorts;

export interface NewAccount {
  username: string;
  password: string;
  caller: Caller;
}

/** A visitor makes their own account. */
export async function signup(ports: CreatePorts & ThrottlePorts, account: NewAccount): Promise<User> {
  if (!ports.policy.signupOpen) throw new BatonError("signup_closed", "Signup is closed. Ask an admin for an account.");
  await vetAccount(ports, account);
  const refund = await countSignup(ports, account.caller);
  return register(ports, account, [DEFAULT_ROLE]).catch(async (error: unknown) => {
    // A full hash queue is not the visitor's doing. A store that failed is not asked again: the reply is due.
    if (hasCode(error, "unavailable") && error.cause === undefined) await refund();
    throw error;
  });
}

/** An admin or operator makes an account, whether or not signup is open. */
export async function createUser(
  ports: CreatePorts,
  account: NewAccount & { roles?: readonly string[] },
): Promise<User> {
  const roles = vetRoles(account.roles ?? [DEFAULT_ROLE], ports.policy.roles);
  await vetAccount(ports, account);
  return register(ports, account, roles);
}

/** The roles without repeats, if one user may hold them all. */
export function vetRoles(roles: readonly string[], table: RoleTable): string[] {
  const distinct = [...new Set(roles)];
  const message = rolesProblem(distinct, table);
  if (message) throw invalidRequest([{ field: "roles", message }]);
  return distinct;
}

async function vetAccount(ports: CreatePorts, { username, password }: NewAccount): Promise<void> {
  const message = usernameProblem(username);
  if (message) throw invalidRequest([{ field: "username", message }]);
  await vetPassword(ports, password, { username, field: "password" });
}

async function register(
  ports: CreatePorts,
  { username, password, caller }: NewAccount,
  roles: string[],
): Promise<User> {
  const passwordHash = await ports.passwords.hash(password, caller);
  const user = newUser({ id: ports.crypto.uuid(), username, passwordHash, roles }, ports.clock.now());
  if (!await ports.users.create(user)) {
    throw new BatonError("username_taken", "That username is taken. Choose another.");
  }
  await recordAudit(ports, "user_created", { caller, user, bySelf: true, detail: roles.join(", ") });
  return user;
}
