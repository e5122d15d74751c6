import type { User } from "../accounts/user.ts";
import type { MfaPolicy } from "../gate/gate.ts";
import type { Policy } from "../policy.ts";
import { isKeyOf } from "./binding.ts";
import { isSameKey, recoveredMark, retryMark, type RetryProof, runOf } from "./retry.ts";
import { type Lifetimes, mayUse, type Session, sessionExpiry } from "./session.ts";

const REMEMBERED_ROTATIONS = 8;

/** A refresh token whose MAC is good, with everything needed to judge it. */
export interface Presentation {
  generation: number;
  proof: RetryProof | null;
  /** Of the key that the request has proved to hold. */
  keyThumbprint?: string;
  /** An app with a secret may change its key (RFC 9449 section 5). */
  takesAnyKey?: boolean;
  user: User | null;
  now: number;
  policy: Lifetimes & MfaPolicy & Pick<Policy, "refreshGraceMs">;
}

export type Decision =
  | { outcome: "expired" }
  | { outcome: "withdrawn" }
  | { outcome: "unproved"; user: User }
  | { outcome: "reused"; user: User }
  | { outcome: "replayed"; user: User }
  | { outcome: "rotated" | "recovered" | "recovered_late"; user: User; next: Session };

export function decideRotation(session: Session, presented: Presentation): Decision {
  const { generation, proof, keyThumbprint, takesAnyKey, user, now, policy } = presented;
  const isOwner = isKeyOf(session.binding, keyThumbprint);
  if (now >= sessionExpiry(session, policy)) return { outcome: "expired" };
  if (!user || !mayUse(user, session, policy)) return { outcome: "withdrawn" };
  if (session.binding && !isOwner && !(takesAnyKey && keyThumbprint)) return { outcome: "unproved", user };
  if (generation === session.generation) return { outcome: "rotated", user, next: advance(session, presented) };
  // The MAC proves that we issued it, so the store must have lost writes in a failover.
  if (generation > session.generation) return { outcome: "recovered", user, next: advance(session, presented) };
  if (isOwner || isWithinGrace(session, presented)) return { outcome: "replayed", user };
  if (generation < session.generation - 1) return { outcome: "reused", user };
  if (isSameKey(proof, session.retry)) return { outcome: "replayed", user };
  const retry = policy.refreshGraceMs > 0 && recoveredMark(proof, session.retry);
  if (retry) return { outcome: "recovered_late", user, next: { ...session, retry } };
  return { outcome: "reused", user };
}

function isWithinGrace(session: Session, { generation, proof, now, policy }: Presentation): boolean {
  const behind = session.generation - generation;
  const spentAt: number | undefined = session.spentAt[behind - 1];
  const ownMs = proof && "graceMs" in proof && behind <= runOf(proof, session.retry) ? proof.graceMs : 0;
  // Another instance's clock may be ahead; that must not open a window when the grace period is 0.
  return spentAt !== undefined && Math.max(0, now - spentAt) < Math.max(policy.refreshGraceMs, ownMs);
}

function advance(session: Session, { generation, proof, now, policy }: Presentation): Session {
  // Generations that a failover lost count as spent now: a second tab may still be sending one.
  const spent = Math.min(generation - session.generation + 1, REMEMBERED_ROTATIONS);
  return {
    ...session,
    generation: generation + 1,
    spentAt: Array<number>(spent).fill(now).concat(session.spentAt).slice(0, REMEMBERED_ROTATIONS),
    retry: retryMark(proof, session.retry),
    accessTtlMs: Math.max(session.accessTtlMs, policy.accessTtlMs),
    lastUsedAt: now,
    expiresAt: Math.min(now + policy.refreshTtlMs, session.deadline),
  };
}
