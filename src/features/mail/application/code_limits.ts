// They go by the address as it was typed, and so are the same whether or not it has an account. A stranger can use up the
// shared ones, which therefore spare a network where the owner is logged in.
import {
  count,
  fullUntil,
  type Limit,
  limitBy,
  looksLikeOwner,
  onlyLimit,
  type Refund,
  type ThrottlePorts,
} from "../../../application/accounts/throttle.ts";
import type { Needs } from "../../../application/ports/ports.ts";
import type { LivePorts } from "../../../application/sessions/live_sessions.ts";
import { emailKey, mailboxOf } from "../../../domain/accounts/email.ts";
import type { User } from "../../../domain/accounts/user.ts";
import { type Caller, networkOf } from "../../../domain/caller.ts";
import { BatonError } from "../../../domain/errors.ts";
import type { Ticket } from "../../../domain/tickets/ticket.ts";

const HOUR_MS = 3600_000;
const DAY_MS = 24 * HOUR_MS;

interface CodeAttempt {
  email: string;
  user: User | null;
  caller: Pick<Caller, "address">;
}

export function mailLimits(ports: LivePorts, attempt: CodeAttempt): Limit[] {
  const subject = `${attempt.user?.unlockCount ?? 0} code mail to ${mailboxOf(attempt.email)}`;
  const isExempt = (): Promise<boolean> => looksLikeOwner(ports, attempt);
  return [
    // Apart from other mail, and higher: a whole office may log in from one address.
    ...limitBy(networkOf(attempt.caller.address), "code mail from", 100),
    ...limitBy(networkOf(attempt.caller.address), `${subject} from`, 5),
    ...limitBy(networkOf(attempt.caller.address), `daily ${subject} from`, 12).map((one) => ({
      ...one,
      windowMs: DAY_MS,
      isExempt,
    })),
    { subject: `hourly ${subject}`, limit: 15, windowMs: HOUR_MS, isExempt },
    { subject: `daily ${subject}`, limit: 50, windowMs: DAY_MS, isExempt },
  ];
}

export function ticketLimit({ hash }: Ticket): Limit {
  return { subject: `code ticket ${hash}`, limit: 5 };
}

/** Across all codes: 20 guesses a day hit one of a million about once in 140 years. */
export function guessLimits(ports: LivePorts, attempt: CodeAttempt): Limit[] {
  const subject = `${attempt.user?.unlockCount ?? 0} code guess at ${emailKey(attempt.email)}`;
  return [
    { subject: `${subject} from ${networkOf(attempt.caller.address)}`, limit: 10, windowMs: DAY_MS },
    { subject, limit: 20, windowMs: DAY_MS, isExempt: () => looksLikeOwner(ports, attempt) },
  ];
}

/** When mailed codes next work from every network, if they do not now. */
export async function codesLockedUntil(
  ports: ThrottlePorts & LivePorts & Needs<"audit">,
  user: User,
): Promise<number | null> {
  const { id: userId, email } = user;
  const failures = await ports.audit.list({
    userId,
    type: "login_failed",
    from: ports.clock.now() - DAY_MS,
    limit: 200,
  });
  const addresses = new Set(
    failures.filter(({ detail }) => detail === "wrong mailed code").map(({ address }) => address),
  );
  if (!email || addresses.size === 0) return null;
  return fullUntil(
    ports,
    [...addresses].flatMap((address) => guessLimits(ports, { email, user, caller: { address } })),
  );
}

/** Six digits are safe only while guesses are counted, so BATON_RATE_LIMIT does not turn that off. */
export function alwaysCounting(ports: ThrottlePorts): ThrottlePorts {
  return { ...ports, policy: { ...ports.policy, rateLimit: true } };
}

export class CodesLocked extends BatonError {
  constructor({ retryAfterSeconds }: BatonError) {
    const detail = `Too many wrong codes. Log in another way, or try again in ${retryAfterSeconds} seconds.`;
    super("rate_limited", detail, { retryAfterSeconds });
  }
}

export function countCodeGuess(ports: ThrottlePorts & LivePorts, attempt: CodeAttempt): Promise<Refund> {
  return count(alwaysCounting(ports), guessLimits(ports, attempt)).catch((error: unknown) => {
    throw new CodesLocked(onlyLimit(error));
  });
}
