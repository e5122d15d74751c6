import { awaitsLink, type LinkPayload } from "../../../application/accounts/address_links.ts";
import { type ChangePorts, changeUser } from "../../../application/accounts/change_user.ts";
import type { WayInPorts } from "../../../application/accounts/ways_in.ts";
import { isOwner, readUserTicket, spendTicket, type TicketPorts } from "../../../application/tickets/tickets.ts";
import { isSameEmail } from "../../../domain/accounts/email.ts";
import type { User } from "../../../domain/accounts/user.ts";
import type { Caller } from "../../../domain/caller.ts";
import { BatonError } from "../../../domain/errors.ts";
import type { Ticket } from "../../../domain/tickets/ticket.ts";
import { MAIL_CHANGES } from "../domain/changes.ts";

/** The account and the address that a link would verify. Does not spend it. */
export async function readVerifyLink(
  ports: TicketPorts & WayInPorts,
  token: string,
): Promise<{ user: User; email: string; ticket: Ticket<LinkPayload> }> {
  const found = await readUserTicket<LinkPayload>(ports, token, ["verify"]);
  if (!found || !awaitsLink(ports, found.user, found.ticket)) throw invalidLink();
  return { ...found, email: found.ticket.payload.email };
}

export async function verifyEmail(
  ports: TicketPorts & ChangePorts,
  { token, caller }: { token: string; caller: Caller },
): Promise<void> {
  const { user, email, ticket } = await readVerifyLink(ports, token);
  // The write is the step that only one request wins, so a failure before it costs no link.
  await changeUser(ports, user, {
    caller,
    decide(current) {
      if (!isOwner(current, ticket) || !awaitsLink(ports, current, ticket)) throw invalidLink();
      const pendingEmail = isSameEmail(current.pendingEmail, email) ? null : current.pendingEmail;
      return {
        kind: isSameEmail(current.email, email) ? MAIL_CHANGES.addressVerified : MAIL_CHANGES.addressMoved,
        set: { email, emailVerified: true, pendingEmail, mustVerifyEmail: false },
        detail: email,
      };
    },
  });
  // Kept a moment longer under another purpose, for a button that is pressed twice.
  if (await spendTicket(ports, token)) {
    await ports.tickets.add({ ...ticket, purpose: "verified", expiresAt: ports.clock.now() + 60_000 });
  }
}

/** Whether this link has just done its work. */
export async function hasVerified(ports: TicketPorts, token: string): Promise<boolean> {
  const found = await readUserTicket<LinkPayload>(ports, token, ["verify", "verified"]);
  return found !== null && found.user.emailVerified && isSameEmail(found.user.email, found.ticket.payload.email);
}

function invalidLink(): BatonError {
  return new BatonError("invalid_link", "This link is wrong, used or expired. Ask for a new one.");
}
