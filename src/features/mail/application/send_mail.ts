import { awaitsLink, type LinkPayload } from "../../../application/accounts/address_links.ts";
import { holdersOf } from "../../../application/accounts/find_user.ts";
import type { ThrottlePorts } from "../../../application/accounts/throttle.ts";
import { BY_PASSWORD, isInvitee, type WayInPorts, waysIn } from "../../../application/accounts/ways_in.ts";
import { type AuditPorts, recordAudit } from "../../../application/audit/record_audit.ts";
import type { Needs } from "../../../application/ports/ports.ts";
import { recordLink } from "../../../application/tickets/link_records.ts";
import { issueTicket, type TicketPorts } from "../../../application/tickets/tickets.ts";
import { proofVersion, type User } from "../../../domain/accounts/user.ts";
import { usernameKey } from "../../../domain/accounts/username.ts";
import { operator } from "../../../domain/caller.ts";
import { isWaiting } from "../../../domain/gate/gate.ts";
import type { LinkType, MailDraft, QueuedMail, QueuedResetRequest } from "../domain/queued_mail.ts";
import { isWithinQuota } from "./mail_limits.ts";
import type { Mailer } from "./ports.ts";

const HOUR_MS = 3600_000;
const VERIFY_LIFETIME_MS = 24 * HOUR_MS;
export const INVITATION_LIFETIME_MS = 7 * 24 * HOUR_MS;

export type SendPorts = TicketPorts & WayInPorts & ThrottlePorts & AuditPorts & { mailer: Mailer };

/** Sends a mail from the outbox. One that has been overtaken by events is dropped. */
export async function sendQueuedMail(
  ports: SendPorts,
  queued: QueuedMail | QueuedResetRequest,
  { isRetry }: { isRetry: boolean },
): Promise<void> {
  if ("name" in queued) {
    for (const user of await usersCalled(ports, queued.name)) {
      const { id: userId, username, securityVersion, email: to } = user;
      const [type, language] = [wayBackOf(ports, user), queued.language ?? user.language];
      const mail = { userId, username, securityVersion, language, purpose: queued.purpose };
      if (to && type) await sendQueuedMail(ports, { ...mail, type, to }, { isRetry });
    }
    return;
  }
  const { type, to, username, language } = queued;
  const send = (draft: MailDraft): Promise<void> =>
    ports.mailer.send(draft).catch((error: Error) => Promise.reject(Object.assign(error, { userId: queued.userId })));
  if (type !== "verify" && type !== "reset" && type !== "invite" && type !== "claim") {
    if (isRetry || await isWithinQuota(ports, queued)) await send({ type, to, username, language });
    return;
  }

  const user = await ports.users.findById(queued.userId);
  if (!user?.enabled || user.securityVersion !== queued.securityVersion) return;
  const payload = { email: to, emailVersion: user.emailVersion };
  if (!awaitsLink(ports, user, { purpose: type, payload }) || !(isRetry || await isWithinQuota(ports, queued))) return;
  const lifetimeMs = type === "verify"
    ? VERIFY_LIFETIME_MS
    : type === "invite"
    ? INVITATION_LIFETIME_MS
    : ports.policy.resetTtlMs;
  const token = await issueTicket<LinkPayload>(ports, { purpose: type, lifetimeMs, user, payload });
  await recordLink(ports, token, { userId: user.id, email: to, purpose: queued.purpose, lifetimeMs });
  await send({
    type,
    to,
    language,
    username: type === "verify" || type === "claim" ? undefined : user.username,
    link: { token, lifetimeMs },
  });
  if (type !== "verify") {
    await recordAudit(ports, "password_reset_issued", {
      caller: { ...operator("system"), ...queued.sender },
      user,
      detail: type === "invite" ? `invitation to ${to}` : "by mail",
    });
  }
}

/** What a request for a reset gets. Any other unverified address may be a stranger's, and its account in use. */
function wayBackOf(ports: SendPorts, user: User): LinkType | undefined {
  if (user.emailVerified) return "reset";
  // An imported account, or one that has lost its ways in, has none either.
  if (isInvitee(ports, user)) return user.invitedAt !== null && proofVersion(user) === 0 ? "invite" : undefined;
  // A stranger may have made it, so the link has to take their only way in from them.
  if (isWaiting(user, ports.policy) && waysIn(ports, user).every((way) => way === BY_PASSWORD)) return "claim";
}

/** All of them, where one user's name is another's address: registering such a name must not block that one's resets. */
async function usersCalled(ports: Needs<"users">, name: string): Promise<User[]> {
  const [byName, { owners, claimants }] = [
    await ports.users.findByKey(usernameKey(name)),
    await holdersOf(ports, name),
  ];
  const byEmail = owners.length > 0 ? owners : claimants;
  return [...byName ? [byName] : [], ...byEmail.filter(({ id }) => id !== byName?.id)];
}
