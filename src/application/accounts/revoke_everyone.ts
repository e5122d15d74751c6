import type { User } from "../../domain/accounts/user.ts";
import type { AdminCaller } from "../../domain/caller.ts";
import { auditEvent } from "../audit/record_audit.ts";
import { type KeyPorts, listKeys, revokeKey } from "../keys/manage_keys.ts";
import { finishNow, plan, type Planned } from "../outbox/follow_ups.ts";
import { newMessage } from "../outbox/queue.ts";
import type { Needs } from "../ports/ports.ts";
import type { EndPorts } from "../sessions/end_sessions.ts";
import type { FreshProof } from "./authority.ts";
import { isInvitee } from "./ways_in.ts";

type EveryonePorts = Needs<"users" | "wayInLists"> & KeyPorts & EndPorts;

const PAGE_SIZE = 500;
const PAGE_LEASE_MS = 15_000;

/**
 * Logs every user out, the caller too. Raising their security versions stops each refresh token, and revoking the signing
 * keys stops each access token with one entry in the revocation log. The sessions stay stored until they expire.
 */
export async function revokeEveryone(ports: EveryonePorts, caller: AdminCaller): Promise<void> {
  const records = [auditEvent(ports, "session_revoked", { caller, detail: "everyone" })];
  const { followUp, message: general } = plan(ports, { everyone: { after: "", caller }, records });
  // A queue of its own, since it can take minutes.
  const message = { ...general, receiver: "everyone", dueAt: general.createdAt + PAGE_LEASE_MS };
  await ports.outbox.add([message]);
  await finishNow(ports, { followUp, message }, { ending: () => carryOutEveryone(ports, { followUp, message }) });
}

/** Writes down how far it has got after each page, so that whoever takes over goes on from there. */
export async function carryOutEveryone(ports: EveryonePorts, { followUp, message }: Planned): Promise<void> {
  if (!followUp.everyone) return;
  const { caller } = followUp.everyone;
  for (let { after } = followUp.everyone;;) {
    const users = await ports.users.listById({ after, limit: PAGE_SIZE });
    if (users.length === 0) break;
    await logOutAll(ports, users);
    after = users[users.length - 1].id;
    const { sealedPayload } = newMessage(ports, message.kind, { ...followUp, everyone: { after, caller } });
    await ports.outbox.renew(message.id, { sealedPayload, dueAt: ports.clock.now() + PAGE_LEASE_MS });
  }
  // The newest first, so that the one which signs is replaced by a key that stays.
  for (const { id, state, revokedAt } of (await listKeys(ports)).reverse()) {
    const isHalfDone = revokedAt !== null && revokedAt >= followUp.at;
    if (isHalfDone || (state !== "revoked" && state !== "retired")) await revokeKey(ports, id, caller);
  }
}

async function logOutAll(ports: EveryonePorts, users: readonly User[]): Promise<void> {
  // Someone who has only been invited would lose the invitation. An account that has lost its ways in looks the same.
  const spared = new Set(users.filter((user) => isInvitee(ports, user)).map(({ id }) => id));
  for (const { userId } of spared.size > 0 ? await ports.sessions.listByUsers([...spared]) : []) spared.delete(userId);
  await ports.users.raiseVersions(users.map(({ id }) => id).filter((id) => !spared.has(id)));
  for (const dependents of ports.dependents) await dependents.usersLoggedOut(users);
}

/** For a button, which an admin's rights alone are not enough to press. */
export function revokeEveryoneWithProof(ports: EveryonePorts, _proof: FreshProof, caller: AdminCaller): Promise<void> {
  return revokeEveryone(ports, caller);
}
