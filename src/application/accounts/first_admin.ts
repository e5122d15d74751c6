import { adminRoles } from "../../domain/accounts/authorization.ts";
import { operator } from "../../domain/caller.ts";
import { BatonError, hasCode, SetupError } from "../../domain/errors.ts";
import { type CreatePorts, createUser } from "./create_user.ts";

/** Only in a store that has no users. Of instances that start together, one makes it. True if this one has. */
export async function makeFirstAdmin(
  ports: CreatePorts,
  account: { username: string; password: string },
): Promise<boolean> {
  if ((await ports.users.listById({ after: "", limit: 1 })).length > 0) return false;
  const all = adminRoles(ports.policy.roles);
  const roles = all.includes("admin") ? ["admin"] : all.slice(0, 1);
  if (roles.length === 0) throw new SetupError("BATON_FIRST_ADMIN needs a role in BATON_ROLES that has baton:admin.");
  const emailVerified = ports.policy.loginBy === "email" && account.username.includes("@");
  return await createUser(ports, { ...account, emailVerified, roles, caller: operator("system") }).then(
    () => true,
    (error: unknown) => {
      if (hasCode(error, "username_taken")) return false;
      const [fault] = error instanceof BatonError && error.errors || [];
      if (!fault) throw error;
      throw new SetupError(`BATON_FIRST_ADMIN${fault.field === "password" ? "_PASSWORD" : ""} ${fault.message}.`);
    },
  );
}
