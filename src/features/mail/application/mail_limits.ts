import {
  count,
  isWithinLimit,
  type Limit,
  limitBy,
  type ThrottlePorts,
} from "../../../application/accounts/throttle.ts";
import { mailboxOf } from "../../../domain/accounts/email.ts";
import { type Caller, networkOf } from "../../../domain/caller.ts";
import type { QueuedMail } from "../domain/queued_mail.ts";

const HOUR_MS = 3600_000;
const MAILS_PER_NETWORK = 30;
const MAILBOX_QUOTAS = [{ limit: 5, windowMs: HOUR_MS }, { limit: 15, windowMs: 24 * HOUR_MS }];
/** So that one stranger's account cannot use up a mailbox's quota for the day. */
const ACCOUNT_QUOTA = { limit: 5, windowMs: 24 * HOUR_MS };

/** Only someone with fresh proof causes these notices, and their owner has to hear of each. */
const UNLIMITED = ["password_removed", "factors_changed"];

export function senderLimits({ address }: Pick<Caller, "address">): Limit[] {
  return limitBy(networkOf(address), "mail from", MAILS_PER_NETWORK);
}

/** Each type is counted apart, so that a flood of one cannot keep another from its owner. */
export function recipientLimits({ type, to, userId }: Pick<QueuedMail, "type" | "to" | "userId">): Limit[] {
  const subject = `${type} mail to ${mailboxOf(to)}`;
  const limits = MAILBOX_QUOTAS.map((quota) => ({ ...quota, subject: `${quota.limit} ${subject}` }));
  // The longest first, so that a refusal names the wait that is really due.
  return [...type === "verify" ? [{ ...ACCOUNT_QUOTA, subject: `${subject} for ${userId}` }] : [], ...limits.reverse()];
}

export async function isWithinQuota(ports: ThrottlePorts, mail: QueuedMail): Promise<boolean> {
  const { type, to, isCounted } = mail;
  if (isCounted || UNLIMITED.includes(type) || await isWithinLimit(count(ports, recipientLimits(mail)))) {
    return true;
  }
  // Past that, one more goes whenever the last has expired: the owner always has a reset link that works.
  const spare = { subject: `spare ${type} mail to ${mailboxOf(to)}`, limit: 1, windowMs: ports.policy.resetTtlMs };
  return type === "reset" && await isWithinLimit(count(ports, [spare]));
}
