import { isInvitee, type User } from "../../domain/accounts/user.ts";
import { type Caller, networkOf } from "../../domain/caller.ts";
import { invalidRequest } from "../../domain/errors.ts";
import { languageOf } from "../../domain/language.ts";
import type { NoticeType, QueuedMail, QueuedResetRequest } from "../../domain/mail/queued_mail.ts";
import type { Message } from "../../domain/outbox/message.ts";
import { count, isWithinLimit, limitBy, type ThrottlePorts } from "../accounts/throttle.ts";
import { enqueue, messagesFor, type QueuePorts } from "../outbox/queue.ts";
import type { Needs } from "../ports/ports.ts";

const MAILS_PER_NETWORK = 30;

export function canMail({ outboxWorker }: Needs<"outboxWorker">): boolean {
  return outboxWorker.kinds.has("mail");
}

export function mailTo(
  ports: QueuePorts,
  user: User,
  { type, to, caller }: Pick<QueuedMail, "type" | "to"> & { caller: Caller },
): Message[] {
  const { id: userId, username, securityVersion } = user;
  const language = user.language ?? languageOf(caller.acceptLanguage) ?? null;
  return messagesFor(ports, ["mail"], { type, to, userId, username, securityVersion, language } satisfies QueuedMail);
}

/** Goes only to a verified address. */
export function noticeTo(
  ports: QueuePorts,
  user: User,
  { type, caller }: { type: NoticeType; caller: Caller },
): Message[] {
  return user.emailVerified && user.email ? mailTo(ports, user, { type, to: user.email, caller }) : [];
}

/** Counts a mail that a visitor causes, or fails with `rate_limited`. */
export async function countMail(ports: ThrottlePorts, { address }: Caller): Promise<void> {
  await count(ports, limitBy(networkOf(address), "mail from", MAILS_PER_NETWORK));
}

/** The same, for a reply that must not show whether mail is sent. */
export function mayMail(ports: ThrottlePorts & Needs<"outboxWorker">, caller: Caller): Promise<boolean> {
  return canMail(ports) ? isWithinLimit(countMail(ports, caller)) : Promise.resolve(false);
}

/** Takes the same steps whoever is named, and whether or not they exist. */
export async function requestReset(
  ports: ThrottlePorts & QueuePorts & Needs<"outbox">,
  { username: name, caller }: { username: string; caller: Caller },
): Promise<void> {
  if (!await mayMail(ports, caller)) return;
  const queued: QueuedResetRequest = {
    type: "reset_request",
    name: name.slice(0, 1024),
    language: languageOf(caller.acceptLanguage) ?? null,
  };
  await enqueue(ports, messagesFor(ports, ["mail"], queued));
}

/** For an account that has an address and no password yet. */
export async function invite(ports: QueuePorts & Needs<"outbox">, user: User, caller: Caller): Promise<void> {
  if (!canMail(ports) || !user.email || !isInvitee(user)) {
    throw invalidRequest([{
      field: "email",
      message: "and mail settings are needed to invite a user who has no password",
    }]);
  }
  await enqueue(ports, mailTo(ports, user, { type: "invite", to: user.email, caller }));
}
