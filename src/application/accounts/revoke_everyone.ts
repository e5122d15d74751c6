import type { User } from "../../domain/accounts/user.ts";
import type { AdminCaller } from "../../domain/caller.ts";
import type { Page } from "../../domain/page.ts";
import { recordAudit } from "../audit/record_audit.ts";
import { type KeyPorts, listKeys, revokeKey } from "../keys/manage_keys.ts";
import type { Needs } from "../ports/ports.ts";
import type { EndPorts } from "../sessions/end_sessions.ts";
import type { FreshProof } from "./authority.ts";
import { listUsers } from "./manage_users.ts";
import { isInvitee } from "./ways_in.ts";

type EveryonePorts = Needs<"users" | "wayInLists"> & KeyPorts & EndPorts;

const PAGE_SIZE = 500;

/**
 * Logs every user out, the caller too. Raising their security versions stops each refresh token, and revoking the signing
 * keys stops each access token with one entry in the revocation log. The sessions stay stored until they expire.
 */
export async function revokeEveryone(ports: EveryonePorts, caller: AdminCaller): Promise<void> {
  for (let cursor: string | null = ""; cursor !== null;) {
    const page: Page<User> = await listUsers(ports, { cursor, limit: PAGE_SIZE });
    // Someone who has only been invited has no session, and would lose the invitation.
    await ports.users.raiseVersions(page.items.filter((user) => !isInvitee(ports, user)).map(({ id }) => id));
    for (const dependents of ports.dependents) await dependents.usersLoggedOut(page.items);
    cursor = page.nextCursor;
  }
  // The newest first, so that the one which signs is replaced by a key that stays.
  for (const { id, state } of (await listKeys(ports)).reverse()) {
    if (state !== "revoked" && state !== "retired") await revokeKey(ports, id, caller);
  }
  await recordAudit(ports, "session_revoked", { caller, detail: "everyone" });
}

/** For a button, which an admin's rights alone are not enough to press. */
export function revokeEveryoneWithProof(ports: EveryonePorts, _proof: FreshProof, caller: AdminCaller): Promise<void> {
  return revokeEveryone(ports, caller);
}
