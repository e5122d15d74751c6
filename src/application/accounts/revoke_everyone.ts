import { type Change, CHANGES } from "../../domain/accounts/changes.ts";
import type { User } from "../../domain/accounts/user.ts";
import type { AdminCaller, Caller } from "../../domain/caller.ts";
import type { EveryoneProgress } from "../../domain/outbox/follow_up.ts";
import { auditEvent } from "../audit/record_audit.ts";
import { type KeyPorts, listKeys, revokeKey } from "../keys/manage_keys.ts";
import { finishNow, plan, type Planned } from "../outbox/follow_ups.ts";
import { newMessage } from "../outbox/queue.ts";
import { shutOut } from "../ports/answers.ts";
import type { Needs } from "../ports/ports.ts";
import type { FreshProof } from "./authority.ts";
import { type ChangePorts, changeUser, NoSuchUser } from "./change_user.ts";
import { usersById } from "./users_by_id.ts";
import { isInvitee } from "./ways_in.ts";

type EveryonePorts = ChangePorts & KeyPorts & Needs<"housekeeping">;

const PAGE_SIZE = 500;
const PAGE_LEASE_MS = 15_000;

/**
 * Logs every user out, the caller too. Raising their security versions stops each refresh token, and revoking the signing
 * keys stops each access token with one entry in the revocation log. The sessions stay stored until they expire.
 */
export async function revokeEveryone(ports: EveryonePorts, caller: AdminCaller): Promise<void> {
  const records = [auditEvent(ports, "session_revoked", { caller, detail: "everyone" })];
  const { followUp, message: general } = plan(ports, { everyone: { step: "versions", after: "", caller }, records });
  // A queue of its own, since it can take minutes.
  const message = { ...general, receiver: "everyone", dueAt: general.createdAt + PAGE_LEASE_MS };
  await ports.outbox.add([message]);
  await finishNow(ports, { followUp, message }, { ending: () => carryOutEveryone(ports, { followUp, message }) });
}

/**
 * Writes down how far it has got, so that whoever takes over repeats nothing. The steps that shut everyone out come first,
 * and need no session store.
 */
export async function carryOutEveryone(ports: EveryonePorts, { followUp, message }: Planned): Promise<void> {
  if (!followUp.everyone) return;
  let progress: EveryoneProgress = followUp.everyone;
  const { caller } = progress;
  async function advance(next: Partial<EveryoneProgress>): Promise<void> {
    progress = { ...progress, ...next };
    const { sealedPayload } = newMessage(ports, message.kind, { ...followUp, everyone: progress });
    await ports.outbox.renew(message.id, { sealedPayload, dueAt: ports.clock.now() + PAGE_LEASE_MS });
  }
  async function eachPage(work: (users: User[]) => Promise<void>): Promise<void> {
    for await (const users of usersById(ports, { after: progress.after, limit: PAGE_SIZE })) {
      await work(users);
      await advance({ after: users[users.length - 1].id });
    }
  }

  if (progress.step === "versions") {
    await eachPage(async (users) => {
      for (const user of users.filter((user) => shutOut(ports, user))) {
        const decide = (current: User): Change => ({ kind: CHANGES.bookkeeping, set: shutOut(ports, current) ?? {} });
        await changeUser(ports, user, { caller, decide }).catch((error: unknown) =>
          error instanceof NoSuchUser || Promise.reject(error)
        );
      }
      // Someone who has only been invited would lose the invitation.
      await ports.users.raiseVersions(users.filter((user) => !isInvitee(ports, user)).map(({ id }) => id));
    });
    // The newest first, so that the one which signs is replaced by a key that stays.
    const keys = (await listKeys(ports)).filter(({ state }) => state !== "revoked" && state !== "retired").reverse();
    await advance({ step: "keys", keyIds: keys.map(({ id }) => id) });
  } else await ports.housekeeping.probe();
  if (progress.step === "keys") {
    await revokeKeys(ports, progress.keyIds ?? [], caller);
    await advance({ step: "sessions", after: "" });
  }
  await eachPage((users) => endWhatIsLeft(ports, users, caller));
}

/** Each is tried, since the key store alone is enough to stop its tokens within seconds. */
async function revokeKeys(ports: EveryonePorts, ids: readonly string[], caller: Caller): Promise<void> {
  const failures: unknown[] = [];
  for (const id of ids) await revokeKey(ports, id, caller).catch((error: unknown) => failures.push(error));
  if (failures.length > 0) throw failures[0];
}

async function endWhatIsLeft(ports: EveryonePorts, users: readonly User[], caller: Caller): Promise<void> {
  // An account that has lost its ways in looks like an invitee, but for its sessions.
  const spared = users.filter((user) => isInvitee(ports, user));
  const sessions = spared.length > 0 ? await ports.sessions.listByUsers(spared.map(({ id }) => id)) : [];
  const holders = new Set(sessions.map(({ userId }) => userId));
  for (const user of spared.filter(({ id }) => holders.has(id))) {
    await changeUser(ports, user, {
      caller,
      decide: () => ({ kind: CHANGES.bookkeeping, set: { endSessions: true } }),
    });
  }
  for (const dependents of ports.dependents) await dependents.usersLoggedOut(users);
}

/** For a button, which an admin's rights alone are not enough to press. */
export function revokeEveryoneWithProof(ports: EveryonePorts, _proof: FreshProof, caller: AdminCaller): Promise<void> {
  return revokeEveryone(ports, caller);
}
