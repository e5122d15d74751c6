import { awaitsLink, type LinkPayload } from "../../../application/accounts/address_links.ts";
import { type ChangePorts, changeUser } from "../../../application/accounts/change_user.ts";
import { checkPassword, type PasswordPorts } from "../../../application/accounts/check_password.ts";
import type { CreatePorts } from "../../../application/accounts/create_user.ts";
import { demandAllowedAddress } from "../../../application/accounts/signup_rules.ts";
import { looksLikeOwner } from "../../../application/accounts/throttle.ts";
import type { WayInPorts } from "../../../application/accounts/ways_in.ts";
import type { LivePorts } from "../../../application/sessions/live_sessions.ts";
import { recallLink, recordLink } from "../../../application/tickets/link_records.ts";
import { isOwner, readUserTicket, spendTicket, type TicketPorts } from "../../../application/tickets/tickets.ts";
import { isSameEmail, isSameRecipient } from "../../../domain/accounts/email.ts";
import { hasAdminsAddress, type User } from "../../../domain/accounts/user.ts";
import { BatonError, invalidRequest } from "../../../domain/errors.ts";
import type { Ticket } from "../../../domain/tickets/ticket.ts";
import { MAIL_CHANGES } from "../domain/changes.ts";
import { type Confirmation, confirmSignup, latestSignup, readSignupLink } from "./address_signup.ts";
import { CHANGES } from "../../../domain/accounts/changes.ts";
import type { Caller } from "../../../domain/caller.ts";
import { userWithEmail } from "../../../application/accounts/find_user.ts";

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
  ports: TicketPorts & ChangePorts & CreatePorts & PasswordPorts,
  confirmation: Confirmation,
): Promise<void> {
  const { token, password, caller } = confirmation;
  const signup = await readSignupLink(ports, token);
  if (signup) return confirmSignup(ports, signup, confirmation);
  const { user, email, ticket } = await readVerifyLink(ports, token);
  if (isSameEmail(user.pendingEmail, email)) demandAllowedAddress(ports, email);
  if (await needsAccountProof(ports, { user, email }, confirmation)) {
    if (!password) throw invalidRequest([{ field: "password", message: "is required, or a login to that account" }]);
    await checkPassword(ports, { username: user.username, user, password, caller });
  }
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

/** For a logged-in user who holds some other link that went to `email`. Does nothing unless that is their address to confirm. */
export async function confirmOwnAddress(
  ports: ChangePorts,
  user: User,
  { email, caller }: { email: string; caller: Caller },
): Promise<void> {
  const awaits = (one: User): boolean => !one.emailVerified && isSameRecipient(email, one.email);
  if (!awaits(user) || await userWithEmail(ports, email)) return;
  await changeUser(ports, user, {
    caller,
    decide: (current) =>
      awaits(current)
        ? { kind: MAIL_CHANGES.addressVerified, set: { emailVerified: true, mustVerifyEmail: false }, detail: email }
        : { kind: CHANGES.bookkeeping, set: {} },
  });
}

/**
 * Where people log in by address, confirming one for a stranger's account would hand its owner that account, with the
 * stranger still in it. A program may have no session to send, so for that the account's own network will do.
 */
export async function needsAccountProof(
  ports: TicketPorts & LivePorts,
  { user, email }: { user: User; email: string },
  { browser, userId, caller }: Pick<Confirmation, "browser" | "userId" | "caller">,
): Promise<boolean> {
  if (ports.policy.loginBy !== "email" || userId === user.id) return false;
  if (hasAdminsAddress(user, ports.policy) && isSameEmail(user.email, email)) return false;
  return browser !== undefined || await latestSignup(ports, email) !== undefined ||
    !await looksLikeOwner(ports, { user, caller });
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
