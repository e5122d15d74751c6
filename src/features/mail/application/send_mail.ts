import { awaitsLink, type LinkPayload } from "../../../application/accounts/address_links.ts";
import { holdersOf } from "../../../application/accounts/find_user.ts";
import type { ThrottlePorts } from "../../../application/accounts/throttle.ts";
import { BY_PASSWORD, isInvitee, type WayInPorts, waysIn } from "../../../application/accounts/ways_in.ts";
import { type AuditPorts, recordAudit } from "../../../application/audit/record_audit.ts";
import type { Needs } from "../../../application/ports/ports.ts";
import { recordLink } from "../../../application/tickets/link_records.ts";
import { issueTicket, type TicketPorts } from "../../../application/tickets/tickets.ts";
import { proofVersion, type User } from "../../../domain/accounts/user.ts";
import { logsInByName, usernameKey } from "../../../domain/accounts/username.ts";
import { operator } from "../../../domain/caller.ts";
import { isWaiting } from "../../../domain/gate/gate.ts";
import {
  type LinkType,
  type MailDraft,
  type QueuedCode,
  type QueuedMail,
  type QueuedResetRequest,
  type QueuedSignup,
  VERIFY_LIFETIME_MS,
} from "../domain/queued_mail.ts";
import { isWithinQuota } from "./mail_limits.ts";
import type { Mailer } from "./ports.ts";

const HOUR_MS = 3600_000;
export const INVITATION_LIFETIME_MS = 7 * 24 * HOUR_MS;

export type SendPorts = TicketPorts & WayInPorts & ThrottlePorts & AuditPorts & Needs<"apiKeys"> & { mailer: Mailer };

type Queued = QueuedMail | QueuedResetRequest | QueuedSignup | QueuedCode;

/** Sends a mail from the outbox. One that has been overtaken by events is dropped. */
export async function sendQueuedMail(
  ports: SendPorts,
  queued: Queued,
  { isRetry }: { isRetry: boolean },
): Promise<void> {
  if ("signup" in queued) return answerSignup(ports, queued);
  if ("code" in queued) return sendCode(ports, queued);
  if (!("name" in queued)) return sendToUser(ports, queued, isRetry);
  for (const user of await usersCalled(ports, queued.name)) {
    const type = wayBackOf(ports, user);
    if (user.email && type) await sendToUser(ports, { ...addressedTo(user, queued), type }, isRetry);
  }
}

function addressedTo(
  user: User,
  { language, purpose }: Pick<QueuedMail, "language" | "purpose">,
): Omit<QueuedMail, "type"> {
  const { id: userId, username, securityVersion, email } = user;
  return { userId, username, securityVersion, to: email!, language: language ?? user.language, purpose };
}

async function sendToUser(ports: SendPorts, queued: QueuedMail, isRetry: boolean): Promise<void> {
  const { type, to, userId: id, username, language, purpose } = queued;
  const user = await ports.users.findById(id);
  if (type !== "verify" && type !== "reset" && type !== "invite" && type !== "claim") {
    const keyNames = user && type === "password_changed" ? ports.apiKeys?.namesOf(user) : undefined;
    const draft = { type, to, language, purpose, keyNames, user: { id, username, name: user?.name ?? null } };
    if (isRetry || await isWithinQuota(ports, queued)) await send(ports, draft);
    return;
  }
  if (!user?.enabled || user.securityVersion !== queued.securityVersion) return;
  const payload = { email: to, emailVersion: user.emailVersion };
  if (!awaitsLink(ports, user, { purpose: type, payload }) || !(isRetry || await isWithinQuota(ports, queued))) return;

  const lifetimeMs = type === "verify"
    ? VERIFY_LIFETIME_MS
    : type === "invite"
    ? INVITATION_LIFETIME_MS
    : ports.policy.resetTtlMs;
  const token = await issueTicket<LinkPayload>(ports, { purpose: type, lifetimeMs, user, payload });
  await recordLink(ports, token, { userId: id, email: to, purpose, lifetimeMs });
  await send(ports, { type, to, language, purpose, user, token, lifetimeMs });
  if (type === "verify") return;
  const detail = type === "invite" ? `invitation to ${to}` : "by mail";
  await recordAudit(ports, "password_reset_issued", {
    caller: { ...operator("system"), ...queued.sender },
    user,
    detail,
  });
}

/** The address's owner hears that they have an account, an invitee is invited again, and anyone else gets the link. */
async function answerSignup(ports: SendPorts, { signup, purpose }: QueuedSignup): Promise<void> {
  const { email: to, userId, language } = signup;
  const { owners: [owner], claimants } = await holdersOf(ports, to);
  const user = owner ?? claimants.find((one) => wayBackOf(ports, one) === "invite");
  if (user) {
    const type = owner ? "account_exists" : "invite";
    return sendToUser(ports, { ...addressedTo(user, { language, purpose }), type, isCounted: true }, false);
  }
  const [lifetimeMs, payload] = [VERIFY_LIFETIME_MS, ports.crypto.seal(JSON.stringify(signup))];
  const token = await issueTicket(ports, { purpose: "signup", lifetimeMs, payload });
  await recordLink(ports, token, { userId, email: to, purpose, lifetimeMs });
  await send(ports, { type: "verify", to, language, purpose, user: null, token, lifetimeMs });
}

async function sendCode(ports: SendPorts, { to, code, expiresAt, userId, language }: QueuedCode): Promise<void> {
  const lifetimeMs = Math.round((expiresAt - ports.clock.now()) / 60_000) * 60_000;
  if (to === null || lifetimeMs <= 0) return;
  const user = userId === undefined ? null : await ports.users.findById(userId);
  await send(ports, { type: "code", to, language, user, code, lifetimeMs });
}

function send({ mailer }: SendPorts, draft: MailDraft): Promise<void> {
  return mailer.send(draft).catch((error: Error) => Promise.reject(Object.assign(error, { userId: draft.user?.id })));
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
async function usersCalled(ports: Needs<"users" | "policy">, name: string): Promise<User[]> {
  const [byName, { owners, claimants }] = [
    await ports.users.findByKey(usernameKey(name)),
    await holdersOf(ports, name),
  ];
  const byEmail = owners.length > 0 ? owners : claimants;
  const named = byName && logsInByName(byName, ports.policy) ? [byName] : [];
  return [...named, ...byEmail.filter(({ id }) => id !== named[0]?.id)];
}
