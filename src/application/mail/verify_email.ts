import { isSameEmail } from "../../domain/accounts/email.ts";
import type { User } from "../../domain/accounts/user.ts";
import type { Caller } from "../../domain/caller.ts";
import { BatonError } from "../../domain/errors.ts";
import type { Ticket } from "../../domain/tickets/ticket.ts";
import { type ChangePorts, changeUser } from "../accounts/change_user.ts";
import type { ThrottlePorts } from "../accounts/throttle.ts";
import { type AuditPorts, recordAudit } from "../audit/record_audit.ts";
import { enqueue, type QueuePorts } from "../outbox/queue.ts";
import type { Needs } from "../ports/ports.ts";
import { isOwner, readUserTicket, spendTicket, type TicketPorts } from "../tickets/tickets.ts";
import { mailTo, mayMail } from "./queue_mail.ts";
import { awaitsLink, type LinkPayload } from "./send_mail.ts";

/** The account and the address that a link would verify. Does not spend it. */
export async function readVerifyLink(
  ports: TicketPorts,
  token: string,
): Promise<{ user: User; email: string; ticket: Ticket<LinkPayload> }> {
  const found = await readUserTicket<LinkPayload>(ports, token, ["verify"]);
  if (!found || !awaitsLink(found.user, "verify", found.ticket.payload)) throw invalidLink();
  return { ...found, email: found.ticket.payload.email };
}

export async function verifyEmail(
  ports: TicketPorts & ChangePorts & AuditPorts,
  { token, caller }: { token: string; caller: Caller },
): Promise<void> {
  const { user, email, ticket } = await readVerifyLink(ports, token);
  // The write is the step that only one request wins, so a failure before it costs no link.
  await changeUser(ports, user, {
    caller,
    decide(current) {
      if (!isOwner(current, ticket) || !awaitsLink(current, "verify", ticket.payload)) throw invalidLink();
      const pendingEmail = isSameEmail(current.pendingEmail, email) ? null : current.pendingEmail;
      return { email, emailVerified: true, pendingEmail, mustVerifyEmail: false };
    },
  });
  // Kept a moment longer under another purpose, for a button that is pressed twice.
  if (await spendTicket(ports, token)) {
    await ports.tickets.add({ ...ticket, purpose: "verified", expiresAt: ports.clock.now() + 60_000 });
  }
  await recordAudit(ports, "email_verified", { caller, user, bySelf: true, detail: email });
}

/** Whether this link has just done its work. */
export async function hasVerified(ports: TicketPorts, token: string): Promise<boolean> {
  const found = await readUserTicket<LinkPayload>(ports, token, ["verify", "verified"]);
  return found !== null && found.user.emailVerified && isSameEmail(found.user.email, found.ticket.payload.email);
}

/** For an account that has yet to verify its address. Sends the link again. */
export async function unverifiedRefusal(
  ports: ThrottlePorts & QueuePorts & Needs<"outbox">,
  user: User,
  caller: Caller,
): Promise<BatonError> {
  if (user.email && await mayMail(ports, caller)) {
    await enqueue(ports, mailTo(ports, user, { type: "verify", to: user.email, caller }));
  }
  return new BatonError(
    "email_unverified",
    "Open the link that was mailed to you, then log in. If the address was wrong, sign up again with the right one.",
  );
}

function invalidLink(): BatonError {
  return new BatonError("invalid_link", "This link is wrong, used or expired. Ask for a new one.");
}
