import { fromAnywhere, withLink } from "../../../application/accounts/address_links.ts";
import { type ChangePorts, changeUser } from "../../../application/accounts/change_user.ts";
import type { CreatePorts } from "../../../application/accounts/create_user.ts";
import { count, type ThrottlePorts } from "../../../application/accounts/throttle.ts";
import { isInvitee } from "../../../application/accounts/ways_in.ts";
import { enqueue, messagesFor, type QueuePorts } from "../../../application/outbox/queue.ts";
import type { Notifier } from "../../../application/ports/answers.ts";
import type { Needs } from "../../../application/ports/ports.ts";
import type { TicketPorts } from "../../../application/tickets/tickets.ts";
import { CHANGES } from "../../../domain/accounts/changes.ts";
import type { User } from "../../../domain/accounts/user.ts";
import type { AdminCaller, Caller } from "../../../domain/caller.ts";
import { BatonError } from "../../../domain/errors.ts";
import { languageOf } from "../../../domain/language.ts";
import type { Message } from "../../../domain/outbox/message.ts";
import type { QueuedMail, QueuedResetRequest } from "../domain/queued_mail.ts";
import { requestSignup } from "./address_signup.ts";
import { recipientLimits, senderLimits } from "./mail_limits.ts";

export function mailNotifier(ports: CreatePorts & TicketPorts & ThrottlePorts): Notifier {
  function mailTo(
    user: User,
    mail: Pick<QueuedMail, "type" | "to" | "isCounted" | "purpose" | "sender">,
    caller: Caller,
  ): Message[] {
    const { id: userId, username, securityVersion } = user;
    const language = languageOf(mail.purpose?.languages, ports.policy.languages) ?? user.language ??
      languageOf(caller.acceptLanguage, ports.policy.languages) ?? null;
    return messagesFor(ports, ["mail"], { ...mail, userId, username, securityVersion, language } satisfies QueuedMail);
  }
  return {
    link: (user, link, caller) => {
      const { actor, actorId, address, purpose } = caller;
      return mailTo(
        user,
        { ...link, purpose, ...link.type === "invite" && { sender: { actor, actorId, address } } },
        caller,
      );
    },
    notice: (user, type, caller) =>
      user.emailVerified && user.email ? mailTo(user, { type, to: user.email }, caller) : [],
    signup: (request) => requestSignup(ports, request),
    count: (link, caller) => count(ports, [...recipientLimits(link), ...senderLimits(caller)]),
  };
}

/** Takes the same steps whoever is named, and whether or not they exist. Fails if the caller has asked too often. */
export async function requestReset(
  ports: QueuePorts & ThrottlePorts & Needs<"outbox" | "notifier">,
  { username: name, caller }: { username: string; caller: Caller },
): Promise<void> {
  if (!ports.notifier) return;
  await count(ports, senderLimits(caller));
  const queued: QueuedResetRequest = {
    type: "reset_request",
    name: name.slice(0, 1024),
    language: languageOf(caller.acceptLanguage, ports.policy.languages) ?? null,
    purpose: caller.purpose,
  };
  await enqueue(ports, messagesFor(ports, ["mail"], queued));
}

/** For an account that has an address and no password yet. It fails unless the mail will go. */
export async function invite(ports: ChangePorts, user: User, caller: AdminCaller): Promise<void> {
  await withLink(
    ports,
    { user, to: user.email, type: "invite", caller: fromAnywhere(caller) },
    (link) =>
      changeUser(ports, user, {
        caller,
        decide(current) {
          if (!current.enabled || current.email !== link?.to || !isInvitee(ports, current)) throw new NotInvitable();
          return { kind: CHANGES.bookkeeping, set: {}, link };
        },
      }),
  );
}

export class NotInvitable extends BatonError {
  constructor() {
    super(
      "invalid_request",
      "An invitation needs mail, and an enabled user who has an address and no way to log in yet.",
    );
  }
}
