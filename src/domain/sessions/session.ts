import type { RemovedWayIn } from "../accounts/removals.ts";
import type { User } from "../accounts/user.ts";
import type { Caller } from "../caller.ts";
import { type MfaPolicy, needsMfa } from "../gate/gate.ts";
import { type Method, type NewProof, NO_WAY_IDS, type Proof } from "../gate/proof.ts";
import { LEEWAY_MS, type Policy } from "../policy.ts";
import type { Binding } from "./binding.ts";
import type { RetryMark } from "./retry.ts";

/** Times are milliseconds since the epoch. Nothing here grows with the number of rotations. */
export interface Session {
  readonly id: string;
  readonly userId: string;
  readonly securityVersion: number;
  /** Random. It goes into the refresh token's MAC, so that the server secret alone cannot make a token. */
  readonly salt: string;
  readonly proof: Proof;
  /** The first session of this browser's stay. A user who logs in again keeps it, and so stays logged in to their apps. */
  readonly browserId: string;
  /** Of a browser's later session: the one that its cookie named at that login. */
  readonly replacedId: string | null;
  /** Set if the session is an app's. */
  readonly grant: Grant | null;
  /** Set if its refresh token counts only with a proof by a key. */
  readonly binding?: Binding;
  readonly generation: number;
  /** When the latest generations were spent: `spentAt[0]` is for `generation - 1`. */
  readonly spentAt: readonly number[];
  /** Who may present the token before this one late. */
  readonly retry: RetryMark | null;
  /** The longest access-token lifetime it has used, which its revocation must outlast even if the setting shrinks. */
  readonly accessTtlMs: number;
  readonly createdAt: number;
  readonly lastUsedAt: number;
  /** The idle limit, which each rotation moves. Never past `deadline`. */
  readonly expiresAt: number;
  /** The absolute limit. */
  readonly deadline: number;
  readonly address: string | null;
  readonly userAgent: string | null;
}

/** What a user has let an app do. */
export interface Grant {
  /** The app's generated id, also if it goes by a chosen one. */
  readonly clientId: string;
  readonly scopes: readonly string[];
  /** The audience of its tokens, if that is not the app's own. */
  readonly resource?: string;
  /** It outlives its browser's session, whatever its scopes. */
  readonly isLasting?: true;
}

export type Lifetimes = Pick<Policy, "accessTtlMs" | "refreshTtlMs" | "sessionTtlMs">;

const MAX_USER_AGENT_LENGTH = 200;

export function newSession(
  fields:
    & Pick<Session, "id" | "salt" | "address" | "userAgent">
    & Partial<Pick<Session, "browserId" | "replacedId" | "grant">>
    & Pick<Caller, "keyThumbprint">,
  { user, now, policy, proof }: { user: User; now: number; policy: Lifetimes; proof: NewProof },
): Session {
  return {
    id: fields.id,
    userId: user.id,
    securityVersion: user.securityVersion,
    salt: fields.salt,
    proof: { methods: proof.methods, at: proof.at ?? now, wayIds: proof.wayIds ?? NO_WAY_IDS },
    browserId: fields.browserId ?? fields.id,
    replacedId: fields.replacedId ?? null,
    grant: fields.grant ?? null,
    ...fields.keyThumbprint && { binding: { dpop: fields.keyThumbprint } },
    generation: 0,
    spentAt: [],
    retry: null,
    accessTtlMs: policy.accessTtlMs,
    createdAt: now,
    lastUsedAt: now,
    expiresAt: now + Math.min(policy.refreshTtlMs, policy.sessionTtlMs),
    deadline: now + policy.sessionTtlMs,
    address: fields.address,
    userAgent: fields.userAgent?.slice(0, MAX_USER_AGENT_LENGTH).replace(/[\p{Cc}\p{Surrogate}]/gu, " ") || null,
  };
}

/** Shortening a lifetime in the settings also shortens the sessions that exist. */
export function sessionExpiry(session: Session, policy: Lifetimes): number {
  return Math.min(session.expiresAt, session.lastUsedAt + policy.refreshTtlMs, session.createdAt + policy.sessionTtlMs);
}

export function mayUse(user: User, session: Session, policy: MfaPolicy): boolean {
  return user.enabled && user.securityVersion === session.securityVersion && isReadable(session) &&
    !user.removals.recent.some((removed) => wasOpenedBy(session, removed)) &&
    (!needsMfa(user, policy) || session.proof.methods.includes("mfa"));
}

/** A session that does not say which of a kind opened it may have been by any that there was then. */
export function wasOpenedBy(session: Session, removed: RemovedWayIn): boolean {
  const { proof: { methods, wayIds }, securityVersion, browserId, createdAt } = session;
  if (securityVersion !== removed.securityVersion || browserId === removed.keptBrowserId) return false;
  if (wayIds.length > 0) return wayIds.includes(removed.id);
  return methods.includes(removed.method as Method) &&
    (removed.method === "pwd" || createdAt <= removed.at + LEEWAY_MS);
}

/** Whether it could still be refreshed. */
export function isLive(
  session: Session,
  user: User,
  { now, policy }: { now: number; policy: Lifetimes & MfaPolicy },
): boolean {
  return now < sessionExpiry(session, policy) && mayUse(user, session, policy);
}

/** A total order, so that instances which trim the same sessions at once pick the same ones. */
export function mostRecentFirst(a: Session, b: Session): number {
  return b.lastUsedAt - a.lastUsedAt || (a.id < b.id ? -1 : 1);
}

/** A later release's session may be listed and ended here, but not used. */
export function isReadable({ proof }: Session): boolean {
  return proof.methods.length > 0;
}

/** The session as its login made it. A browser binds it later, and what was issued until then has to stay genuine. */
export function asOpened(session: Session): Session {
  return session.binding?.browser ? { ...session, binding: undefined } : session;
}
