import { accountDisabled, invalidCredentials, NO_PASSWORD, type User } from "../../domain/accounts/user.ts";
import type { Caller } from "../../domain/caller.ts";
import { type AuditPorts, recordAudit } from "../audit/record_audit.ts";
import type { Needs } from "../ports/ports.ts";
import type { LivePorts } from "../sessions/live_sessions.ts";
import { type Attempt, count, countGuess, isWithinLimit, limitBy, type ThrottlePorts } from "./throttle.ts";

export type PasswordPorts = Needs<"passwords"> & ThrottlePorts & LivePorts & AuditPorts;

export interface Guess extends Attempt {
  password: string;
}

/** Every route that checks a password comes through here, and so is throttled. */
export async function checkPassword(ports: PasswordPorts, guess: Guess): Promise<User> {
  const { caller } = guess;
  const refund = await countGuess(ports, guess);
  const user = await matchOf(ports, guess).catch(async (error: unknown) => {
    await refund();
    throw error;
  });
  if (!user) {
    const detail = !guess.user
      ? "unknown name"
      : guess.user.passwordHash === NO_PASSWORD
      ? "no password"
      : "wrong password";
    await recordAudit(ports, "login_failed", { caller, user: guess.user, detail });
    throw invalidCredentials();
  }
  await refund();
  if (!user.enabled) {
    await recordAudit(ports, "login_failed", { caller, user, detail: "account disabled" });
    throw accountDisabled();
  }
  return user;
}

async function matchOf(
  ports: Needs<"passwords">,
  { user, others = [], password, caller }: Guess,
): Promise<User | null> {
  for (const one of [user, ...others]) {
    if (await ports.passwords.verify(password, one?.passwordHash ?? null, caller)) return one;
  }
  return null;
}

/** For a right password with an address that is not verified. No limit on guesses bounds these, so this does. */
export async function recordUnverified(ports: ThrottlePorts & AuditPorts, user: User, caller: Caller): Promise<void> {
  if (!await isWithinLimit(count(ports, limitBy(user.id, "unverified login", 5)))) return;
  await recordAudit(ports, "login_failed", { caller, user, detail: "address not confirmed" });
}
