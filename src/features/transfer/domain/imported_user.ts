import { DEFAULT_ROLE } from "../../../domain/accounts/authorization.ts";
import type { Profile } from "../../../domain/accounts/profile.ts";
import { newUser, type User } from "../../../domain/accounts/user.ts";

const MIN_COST = 4;
/** About four seconds of a core for each login attempt, which anyone who knows the name can make. */
const MAX_COST = 16;

/** All that a file may decide about a user. */
export type ImportedUser =
  & Pick<User, "username" | "passwordHash">
  & Partial<Pick<User, "id" | "roles" | "enabled" | "createdAt">>
  & { profile?: Partial<Profile>; totpSecret?: string };

export function userFromImport(imported: ImportedUser, { now, uuid }: { now: number; uuid(): string }): User {
  const { username, passwordHash, id = timeOrderedId(now, uuid()), roles = [DEFAULT_ROLE], enabled, createdAt } =
    imported;
  return newUser({ id, username, passwordHash, roles, enabled, createdAt, profile: imported.profile }, now);
}

/** Other tables point at an id, so it is kept exactly or refused. Worded to follow the field's name. */
export function idProblem(id: string): string | undefined {
  if (id !== id.trim()) return "must not start or end with a space";
  if (!/^[ -~]{1,64}$/.test(id)) return "must be at most 64 printable ASCII characters";
}

/** `ownCost` is that of new hashes, which has to be allowed for an export to import again. */
export function costProblem(cost: number, ownCost: number): string | undefined {
  const maxCost = Math.max(MAX_COST, ownCost);
  if (cost < MIN_COST || cost > maxCost) return `must have a bcrypt cost from ${MIN_COST} to ${maxCost}, not ${cost}`;
}

/** A version 7 UUID (RFC 9562) out of a random one. An index takes rising ids at a fraction of the cost. */
function timeOrderedId(now: number, randomUuid: string): string {
  const time = now.toString(16).padStart(12, "0");
  return `${time.slice(0, 8)}-${time.slice(8)}-7${randomUuid.slice(15)}`;
}
