import type { User } from "../../domain/accounts/user.ts";
import type { FollowUp } from "../../domain/outbox/follow_up.ts";
import type { Needs } from "../ports/ports.ts";
import { waysIn } from "./ways_in.ts";

export type IdentityPorts = Needs<"identities" | "users" | "wayInLists" | "clock">;

/** A claim comes just before its user's write, so one that its user does not hold is left alone this long. */
const CLAIM_MARGIN_MS = 60_000;

export async function holderOf(ports: IdentityPorts, key: string): Promise<User | null> {
  const claim = await ports.identities.find(key);
  const user = claim && await ports.users.findById(claim.userId);
  return user && waysIn(ports, user).some((way) => way.key === key) ? user : null;
}

/** Goes before the write that gives it to the user. False if it is someone else's. */
export async function claimIdentity(ports: IdentityPorts, key: string, userId: string): Promise<boolean> {
  const claimedAt = ports.clock.now();
  const earlier = await ports.identities.find(key);
  const isOthers = earlier !== null && earlier.userId !== userId &&
    (claimedAt - earlier.claimedAt < CLAIM_MARGIN_MS || await holderOf(ports, key) !== null);
  if (isOthers) return false;
  return await ports.identities.claim(key, { userId, claimedAt }, earlier) || claimIdentity(ports, key, userId);
}

/** The part of a follow-up that frees what a user has lost. A claim that they have made since then stays. */
export async function releaseIdentities(
  { identities }: Needs<"identities">,
  { released, at }: FollowUp,
): Promise<void> {
  for (const key of released?.keys ?? []) await identities.release(key, { userId: released!.userId, claimedAt: at });
}
