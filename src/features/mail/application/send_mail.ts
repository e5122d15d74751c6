import { awaitsLink, type LinkPayload } from "../../../application/accounts/address_links.ts";
import { userWithEmail } from "../../../application/accounts/find_user.ts";
import { count, isWithinLimit, type ThrottlePorts } from "../../../application/accounts/throttle.ts";
import type { WayInPorts } from "../../../application/accounts/ways_in.ts";
import { type AuditPorts, recordAudit } from "../../../application/audit/record_audit.ts";
import type { Needs } from "../../../application/ports/ports.ts";
import { issueTicket, type TicketPorts } from "../../../application/tickets/tickets.ts";
import { mailboxOf } from "../../../domain/accounts/email.ts";
import type { User } from "../../../domain/accounts/user.ts";
import { usernameKey } from "../../../domain/accounts/username.ts";
import { operator } from "../../../domain/caller.ts";
import type { QueuedMail, QueuedResetRequest } from "../domain/queued_mail.ts";
import type { Mailer } from "./ports.ts";

const HOUR_MS = 3600_000;
const VERIFY_LIFETIME_MS = 24 * HOUR_MS;
const INVITATION_LIFETIME_MS = 7 * 24 * HOUR_MS;

const MAILBOX_QUOTAS = [{ limit: 5, windowMs: HOUR_MS }, { limit: 15, windowMs: 24 * HOUR_MS }];
/** So that one stranger's account cannot use up a mailbox's quota for the day. */
const ACCOUNT_QUOTA = { limit: 5, windowMs: 24 * HOUR_MS };

export type SendPorts = TicketPorts & WayInPorts & ThrottlePorts & AuditPorts & { mailer: Mailer };

/** Sends a mail from the outbox. One that has been overtaken by events is dropped. */
export async function sendQueuedMail(
  ports: SendPorts,
  queued: QueuedMail | QueuedResetRequest,
  { isRetry }: { isRetry: boolean },
): Promise<void> {
  if ("name" in queued) {
    for (const user of await usersCalled(ports, queued.name)) {
      const { id: userId, username, securityVersion, email: to, emailVerified } = user;
      const language = queued.language ?? user.language;
      if (to && emailVerified) {
        await sendQueuedMail(ports, { type: "reset", to, userId, username, securityVersion, language }, { isRetry });
      }
    }
    return;
  }
  const { type, to, username, language } = queued;
  if (type !== "verify" && type !== "reset" && type !== "invite") {
    if (isRetry || await isWithinQuota(ports, queued)) await ports.mailer.send({ type, to, username, language });
    return;
  }

  const user = await ports.users.findById(queued.userId);
  if (!user?.enabled || user.securityVersion !== queued.securityVersion) return;
  const payload = { email: to, emailVersion: user.emailVersion };
  if (!awaitsLink(ports, user, { purpose: type, payload }) || !(isRetry || await isWithinQuota(ports, queued))) return;
  const lifetimeMs =
    { verify: VERIFY_LIFETIME_MS, invite: INVITATION_LIFETIME_MS, reset: ports.policy.resetTtlMs }[type];
  const token = await issueTicket<LinkPayload>(ports, { purpose: type, lifetimeMs, user, payload });
  await ports.mailer.send({
    type,
    to,
    language,
    username: type === "verify" ? undefined : user.username,
    link: { token, lifetimeMs },
  });
  if (type !== "verify") {
    await recordAudit(ports, "password_reset_issued", { caller: operator("system"), user, detail: "by mail" });
  }
}

/** Each type is counted apart, so that a flood of one cannot keep another from its owner. */
async function isWithinQuota(ports: SendPorts, { type, to, userId }: QueuedMail): Promise<boolean> {
  if (ports.mailer.isUnlimited(type)) return true;
  const subject = `${type} mail to ${mailboxOf(to)}`;
  const limits = MAILBOX_QUOTAS.map((quota) => ({ ...quota, subject: `${quota.limit} ${subject}` }));
  if (type === "verify") limits.push({ ...ACCOUNT_QUOTA, subject: `${subject} for ${userId}` });
  // Past that, one more goes whenever the last has expired: the owner always has a reset link that works.
  const spare = { subject: `spare ${subject}`, limit: 1, windowMs: ports.policy.resetTtlMs };
  return await isWithinLimit(count(ports, limits)) || (type === "reset" && await isWithinLimit(count(ports, [spare])));
}

/** Both, where one user's name is another's address: registering such a name must not block that one's resets. */
async function usersCalled(ports: Needs<"users">, name: string): Promise<User[]> {
  const [byName, byEmail] = [await ports.users.findByKey(usernameKey(name)), await userWithEmail(ports, name)];
  return [byName, byEmail?.id === byName?.id ? null : byEmail].filter((user) => user !== null);
}
