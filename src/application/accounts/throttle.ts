import type { User } from "../../domain/accounts/user.ts";
import { usernameKey } from "../../domain/accounts/username.ts";
import { type Caller, networkOf } from "../../domain/caller.ts";
import { BatonError, hasCode } from "../../domain/errors.ts";
import type { Needs } from "../ports/ports.ts";
import { type LivePorts, liveSessions } from "../sessions/live_sessions.ts";

const WINDOW_MS = 15 * 60_000;
const FAILURES_PER_ACCOUNT_AND_NETWORK = 10;
const FAILURES_PER_SESSION = 10;
const FAILURES_PER_NETWORK = 100;
const FAILURES_PER_ACCOUNT = 100;

export type ThrottlePorts = Needs<"throttles" | "crypto" | "clock" | "policy">;

export interface Limit {
  subject: string;
  limit: number;
  windowMs?: number;
  isExempt?: () => Promise<boolean>;
}

/** Takes an attempt off the count again. */
export type Refund = () => Promise<void>;

export interface Attempt {
  username: string;
  /** Null for a name that nobody has, which takes the same steps and as long as a wrong password. */
  user: User | null;
  /** Who else may be meant, if the password is not `user`'s. */
  others?: readonly User[];
  caller: Caller;
  /** Of a caller who is logged in and confirms their password. */
  sessionId?: string;
}

/** Counts a guess as failed before it is checked, so that parallel guesses cannot slip through. */
export function countGuess(ports: ThrottlePorts & LivePorts, attempt: Attempt): Promise<Refund> {
  // The lowest, or one user's reset would give them new guesses at another's password.
  const unlocks = Math.min(...[attempt.user, ...attempt.others ?? []].map((user) => user?.unlockCount ?? 0));
  const network = networkOf(attempt.caller.address);
  const isExempt = (): Promise<boolean> => looksLikeOwner(ports, attempt);
  const [anywhere, ...fromNetwork] = accountLimits(attempt.username, { unlocks, networks: [network] });
  return count(ports, [
    ...limitBy(network, "guess", FAILURES_PER_NETWORK).map((limit) => ({ ...limit, isExempt })),
    ...fromNetwork,
    ...limitBy(attempt.sessionId, "confirmation", FAILURES_PER_SESSION),
    { ...anywhere, isExempt },
  ]);
}

function accountLimits(name: string, { unlocks, networks }: { unlocks: number; networks: (string | null)[] }): Limit[] {
  const [round, account] = [unlocks > 0 ? `${unlocks} ` : "", usernameKey(name)];
  return [
    { subject: `${round}account ${account}`, limit: FAILURES_PER_ACCOUNT },
    ...networks.flatMap((one) => limitBy(one, `${round}guess at ${account} from`, FAILURES_PER_ACCOUNT_AND_NETWORK)),
  ];
}

/** When the user's password is next taken from every network, if it is not now. The audit trail knows the networks. */
export async function lockedUntil(ports: ThrottlePorts & Needs<"audit">, user: User): Promise<number | null> {
  const from = ports.clock.now() - WINDOW_MS;
  const failures = await ports.audit.list({
    userId: user.id,
    type: "login_failed",
    from,
    limit: 2 * FAILURES_PER_ACCOUNT,
  });
  if (failures.length === 0 || !ports.policy.rateLimit) return null;
  const terms = {
    unlocks: user.unlockCount,
    networks: [...new Set(failures.map(({ address }) => networkOf(address)))],
  };
  const limits = [user.username, ...user.email ? [user.email] : []].flatMap((name) => accountLimits(name, terms));
  return fullUntil(ports, limits);
}

/** When the last of these that is full has room again. */
export async function fullUntil(ports: ThrottlePorts, limits: readonly Limit[]): Promise<number | null> {
  const ends = await Promise.all(limits.map((one) => ports.throttles.fullUntil({ ...one, key: keyOf(ports, one) })));
  return Math.max(...ends.map(Number)) || null;
}

/** A MAC, because people type passwords into the name field. */
function keyOf({ crypto }: Needs<"crypto">, { subject }: Pick<Limit, "subject">): string {
  return crypto.mac(`throttle ${subject}`).slice(0, 22);
}

export function countSignup(ports: ThrottlePorts, caller: Caller): Promise<Refund> {
  return count(ports, limitBy(networkOf(caller.address), "signup", ports.policy.signupLimit));
}

/** Callers of unknown origin share no limit: one of them could use it up for everybody. */
export function limitBy(origin: string | null | undefined, action: string, limit: number): Limit[] {
  return origin ? [{ subject: `${action} ${origin}`, limit }] : [];
}

/** Neither strangers nor colleagues behind the same address must be able to lock the owner out. */
export async function looksLikeOwner(
  ports: LivePorts,
  { user, caller, sessionId }: Pick<Attempt, "user" | "sessionId"> & { caller: Pick<Caller, "address"> },
): Promise<boolean> {
  if (sessionId !== undefined) return true;
  const network = networkOf(caller.address);
  if (!user || network === null) return false;
  return (await liveSessions(ports, user)).some(({ address }) => networkOf(address) === network);
}

/** A refused attempt counts nowhere, so a counter exists only where a hash was paid for. That bounds their number. */
export async function count({ throttles, crypto, clock, policy }: ThrottlePorts, limits: Limit[]): Promise<Refund> {
  const taken: string[] = [];
  const refund: Refund = async () => void await Promise.all(taken.map((key) => throttles.giveBack(key)));
  for (const { subject, limit, windowMs = WINDOW_MS, isExempt } of policy.rateLimit ? limits : []) {
    const key = keyOf({ crypto }, { subject });
    const fullUntil = await throttles.take({ key, limit, windowMs });
    if (fullUntil === null) taken.push(key);
    else if (!await isExempt?.()) {
      await refund();
      const retryAfterSeconds = Math.max(1, Math.ceil((fullUntil - clock.now()) / 1000));
      throw new BatonError("rate_limited", `Too many attempts. Try again in ${retryAfterSeconds} seconds.`, {
        retryAfterSeconds,
      });
    }
  }
  return refund;
}

export function isWithinLimit(counting: Promise<unknown>): Promise<boolean> {
  return counting.then(() => true, (error: unknown) => !onlyLimit(error));
}

/** For a `catch` that takes a limit's refusal and nothing else. */
export function onlyLimit(error: unknown): BatonError {
  if (hasCode(error, "rate_limited")) return error;
  throw error;
}
