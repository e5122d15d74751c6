import { privilegesOf } from "../accounts/authorization.ts";
import type { User } from "../accounts/user.ts";
import { LEEWAY_MS, type RoleTable } from "../policy.ts";
import type { AccessClaims, Principal } from "./access_token.ts";

/** What an access token says about its user that can change while the token lives. */
type Described = Pick<Principal, "username" | "roles" | "email" | "name" | "claims">;

/** That a user's access tokens should now say something else. Those that do not are renewed early, but stay valid. */
export interface OutdatedMark {
  readonly userId: string;
  /** The user's. Of two marks, the higher counts. */
  readonly revision: number;
  /** A token from after this is up to date, whatever it says. */
  readonly issuedBy: number;
  /** Of what they should say. It tells tokens apart that were issued within the same second. */
  readonly checksum: number;
}

/** The id of an entry for the revocation log, if the change shows in access tokens. */
export function outdatedMarkId(
  before: User,
  after: User,
  { now, table }: { now: number; table: RoleTable },
): string | undefined {
  const [was, is] = [before, after].map((user) =>
    checksumOf({
      ...user,
      ...privilegesOf(user.roles, table),
      name: user.name ?? undefined,
      email: user.emailVerified && user.email || undefined,
    })
  );
  return was === is ? undefined : `outdated:${after.revision}:${now + LEEWAY_MS}:${is}:${after.id}`;
}

export function readOutdatedMark(id: string): OutdatedMark | undefined {
  const [, revision, issuedBy, checksum, userId] = /^outdated:(\d+):(\d+):(\d+):(.+)$/.exec(id) ?? [];
  if (userId) return { userId, revision: Number(revision), issuedBy: Number(issuedBy), checksum: Number(checksum) };
}

export function isMarked({ principal, issuedAt }: AccessClaims, mark: OutdatedMark): boolean {
  return issuedAt <= mark.issuedBy && checksumOf(principal) !== mark.checksum;
}

/** FNV-1a. A collision only leaves a token as it is until it expires. */
function checksumOf({ username, roles, email, name, claims = {} }: Described): number {
  const text = JSON.stringify([username, roles.toSorted(), email, name, claims]);
  let hash = 0x811c9dc5;
  for (let index = 0; index < text.length; index++) hash = Math.imul(hash ^ text.charCodeAt(index), 0x01000193);
  return hash >>> 0;
}
