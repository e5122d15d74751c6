import { awaitsLink, type LinkPayload } from "../../../application/accounts/address_links.ts";
import { type ChangePorts, changeUser } from "../../../application/accounts/change_user.ts";
import type { CreatePorts } from "../../../application/accounts/create_user.ts";
import { demandAllowedAddress } from "../../../application/accounts/signup_rules.ts";
import type { WayInPorts } from "../../../application/accounts/ways_in.ts";
import { recallLink, recordLink } from "../../../application/tickets/link_records.ts";
import { isOwner, readUserTicket, spendTicket, type TicketPorts } from "../../../application/tickets/tickets.ts";
import { isSameEmail, isSameRecipient } from "../../../domain/accounts/email.ts";
import type { User } from "../../../domain/accounts/user.ts";
import { BatonError } from "../../../domain/errors.ts";
import type { Ticket } from "../../../domain/tickets/ticket.ts";
import { MAIL_CHANGES } from "../domain/changes.ts";
import { type Confirmation, confirmSignup, readSignupLink } from "./address_signup.ts";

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
  ports: TicketPorts & ChangePorts & CreatePorts,
  confirmation: Confirmation,
): Promise<void> {
  const { token, caller } = confirmation;
  const signup = await readSignupLink(ports, token);
  if (signup) return confirmSignup(ports, signup, confirmation);
  const { user, email, ticket } = await readVerifyLink(ports, token);
  if (isSameEmail(user.pendingEmail, email)) demandAllowedAddress(ports, email);
  // So that its page can tell afterwards that it has worked, also of a link from before format 4.
  await recordLink(ports, token, { userId: user.id, email, lifetimeMs: 0 });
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
  await spendTicket(ports, token);
}

/** The user, if the address that this link was sent to is verified as theirs, whichever link did it. */
export async function verifiedBy(ports: TicketPorts, token: string): Promise<User | null> {
  const link = await recallLink(ports, token);
  const user = link && await ports.users.findById(link.userId);
  return link && user?.emailVerified && isSameRecipient(link.email, user.email) ? user : null;
}

export function invalidLink(): BatonError {
  return new BatonError("invalid_link", "This link is wrong, used or expired. Ask for a new one.");
}
