import { CHANGES } from "../../domain/accounts/changes.ts";
import { isUnaccepted, type User } from "../../domain/accounts/user.ts";
import { shownName } from "../../domain/accounts/username.ts";
import type { AdminCaller, Caller } from "../../domain/caller.ts";
import { BatonError } from "../../domain/errors.ts";
import { Unfinished } from "../../domain/outbox/follow_up.ts";
import { isTicketToken } from "../../domain/tickets/ticket.ts";
import type { Needs } from "../ports/ports.ts";
import { recallLink } from "../tickets/link_records.ts";
import { isOwner, readUserTicket, type TicketPorts } from "../tickets/tickets.ts";
import { awaitsLink, type LinkPayload } from "./address_links.ts";
import { type ChangePorts, changeUser } from "./change_user.ts";
import { userWithEmail } from "./find_user.ts";
import { demandTerms } from "./signup_rules.ts";
import { vetPassword, type VetPorts } from "./vet_password.ts";
import { isInvitee, type WayInPorts } from "./ways_in.ts";

type ResetPorts = VetPorts & Needs<"crypto" | "passwords"> & TicketPorts & ChangePorts;

/** `bpr1.<random>.<user id>`. Only its hash is stored, on the user, so a new token replaces the one before. */
const FORMAT = /^bpr1\.[\w-]{44}\.([\x20-\x7e]{1,64})$/;

const MAILED = ["reset", "invite", "claim"];

export interface ResetToken {
  token: string;
  expiresAt: number;
}

export async function issueResetToken(ports: ResetPorts, user: User, caller: AdminCaller): Promise<ResetToken> {
  const { crypto } = ports;
  const token = `bpr1.${crypto.randomId()}${crypto.randomId()}.${user.id}`;
  const expiresAt = ports.clock.now() + ports.policy.resetTtlMs;
  const passwordReset = { tokenHash: crypto.digest(token), expiresAt };
  await changeUser(ports, user, { caller, decide: () => ({ kind: CHANGES.resetLinkIssued, set: { passwordReset } }) });
  return { token, expiresAt };
}

/** A link that sets a password: an admin's, or one from a mail. */
interface ResetLink {
  user: User;
  /** Whether it is still good for the user as they now are. */
  holds(current: User): boolean;
  /** It went to an unverified address, which opening it has proved. */
  verifiesEmail: boolean;
}

/** Does not spend it. */
export async function readResetLink(ports: TicketPorts & WayInPorts, token: string): Promise<ResetLink> {
  const link = await (isTicketToken(token) ? mailedLink(ports, token) : adminsLink(ports, token));
  if (!link?.holds(link.user)) throw invalidResetToken();
  return link;
}

/** The new security version is what spends the link, and every other that was out. */
export async function resetPassword(
  ports: ResetPorts,
  { token, newPassword, acceptTerms, caller }: {
    token: string;
    newPassword: string;
    acceptTerms?: boolean;
    caller: Caller;
  },
): Promise<void> {
  const { user, holds, verifiesEmail } = await readResetLink(ports, token);
  const acceptedAt = isUnaccepted(user) ? demandTerms(ports, acceptTerms) : null;
  await vetPassword(ports, newPassword, { username: shownName(user, ports.policy), field: "newPassword" });
  const passwordHash = await ports.passwords.hash(newPassword, caller);
  const isTaken = verifiesEmail && !user.emailVerified && await userWithEmail(ports, user.email ?? "") !== null;
  await changeUser(ports, user, {
    caller,
    decide(current) {
      if (!holds(current)) throw invalidResetToken();
      const passwordReset = { tokenHash: spentHash(ports, token), expiresAt: ports.clock.now() };
      // An invitee whose address has become someone else's meanwhile gets in all the same, and can give another.
      const verified = verifiesEmail &&
        { emailVerified: !isTaken, mustVerifyEmail: isTaken && current.mustVerifyEmail && !isInvitee(ports, current) };
      const termsAcceptedAt = current.termsAcceptedAt ?? acceptedAt;
      const set = {
        passwordHash,
        passwordReset,
        unlockCount: current.unlockCount + 1,
        endSessions: true,
        ...verified,
        termsAcceptedAt,
      };
      return { kind: CHANGES.passwordReset, set };
    },
  }).catch((error: unknown) => {
    // The password is in force and the link is spent, so a refusal would only send its reader round to a dead link.
    if (!(error instanceof Unfinished)) throw error;
  });
}

/** Whether the password that its user has now was set with this token. */
export async function hasReset(ports: TicketPorts, token: string): Promise<boolean> {
  const userId = FORMAT.exec(token)?.[1] ?? (await recallLink(ports, token))?.userId;
  const user = userId === undefined ? null : await ports.users.findById(userId);
  return user?.passwordReset?.tokenHash === spentHash(ports, token);
}

async function adminsLink({ users, crypto, clock }: TicketPorts, token: string): Promise<ResetLink | null> {
  const userId = FORMAT.exec(token)?.[1];
  const user = userId === undefined ? null : await users.findById(userId);
  function holds(current: User): boolean {
    const reset = current.passwordReset;
    // Disabling leaves an invitee's link in place, for when they are enabled again.
    return reset !== null && clock.now() < reset.expiresAt && reset.tokenHash === crypto.digest(token) &&
      (current.enabled || !isUnaccepted(current));
  }
  return user && { user, holds, verifiesEmail: false };
}

async function mailedLink(ports: TicketPorts & WayInPorts, token: string): Promise<ResetLink | null> {
  const found = await readUserTicket<LinkPayload>(ports, token, MAILED);
  if (!found) return null;
  const { user, ticket } = found;
  const holds = (current: User): boolean => isOwner(current, ticket) && awaitsLink(ports, current, ticket);
  return { user, holds, verifiesEmail: ticket.purpose !== "reset" };
}

/** Of a text that is no token, so it resets nothing. */
function spentHash({ crypto }: Needs<"crypto">, token: string): string {
  return crypto.digest(`spent ${token}`);
}

function invalidResetToken(): BatonError {
  return new BatonError("invalid_reset_token", "This reset link is wrong, used or expired. Ask for a new one.");
}
