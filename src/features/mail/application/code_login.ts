import { NoMoreMail } from "../../../application/accounts/address_links.ts";
import { type ChangePorts, changeUser } from "../../../application/accounts/change_user.ts";
import { type CreatePorts, register } from "../../../application/accounts/create_user.ts";
import { holdersOf, userWithEmail } from "../../../application/accounts/find_user.ts";
import { demandTerms, isAllowedAddress } from "../../../application/accounts/signup_rules.ts";
import { count, countSignup, fullUntil, isWithinLimit, onlyLimit } from "../../../application/accounts/throttle.ts";
import { emailRequired, vetProfile } from "../../../application/accounts/vet_profile.ts";
import { recordAudit } from "../../../application/audit/record_audit.ts";
import { type Arrival, completeLogin, type GatePorts, OtherAccount } from "../../../application/gate/pass_gate.ts";
import { invalidTicket } from "../../../application/gate/pending_login.ts";
import { enqueue, messagesFor } from "../../../application/outbox/queue.ts";
import type { Needs } from "../../../application/ports/ports.ts";
import {
  isOwner,
  issueTicket,
  readTicket,
  spendTicket,
  type TicketPorts,
} from "../../../application/tickets/tickets.ts";
import { DEFAULT_ROLE } from "../../../domain/accounts/authorization.ts";
import { CHANGES } from "../../../domain/accounts/changes.ts";
import { isSameEmail, isSameRecipient } from "../../../domain/accounts/email.ts";
import { wayInId } from "../../../domain/accounts/removals.ts";
import { hasAdminsAddress, isUnaccepted, newUser, NO_PASSWORD, type User } from "../../../domain/accounts/user.ts";
import { madeUpName } from "../../../domain/accounts/username.ts";
import type { Caller } from "../../../domain/caller.ts";
import { BatonError, hasCode } from "../../../domain/errors.ts";
import { languageOf } from "../../../domain/language.ts";
import type { IssuedTokens } from "../../../domain/sessions/access_token.ts";
import type { Ticket } from "../../../domain/tickets/ticket.ts";
import { MAIL_CHANGES } from "../domain/changes.ts";
import type { QueuedCode } from "../domain/queued_mail.ts";
import { alwaysCounting, countCodeGuess, mailLimits, ticketLimit } from "./code_limits.ts";

export const CODE_LIFETIME_MS = 10 * 60_000;

const PURPOSE = "login_code";

/** It counts as a way in only once it has been used, so that an invitation stays one. */
export const BY_MAIL = { key: "mail", noun: "mailed code", method: "mail" } as const;

export type CodePorts = GatePorts & CreatePorts & ChangePorts;

/** What a ticket holds, sealed. The code is random and stored, so the server's secret alone cannot make one. */
interface CodeRequest {
  email: string;
  code: string;
  acceptTerms?: boolean;
}

export function hasUsedCode({ connections, emailVerified }: User): boolean {
  return connections.mailLogin === true && emailVerified;
}

/**
 * Gives the ticket that the code goes with. It takes the same steps whether or not the address has an account, and fails
 * only past the limits on mail. An `earlier` ticket for that address is kept, so that either mail's code will do.
 */
export async function requestCode(
  ports: CodePorts,
  { acceptTerms, earlier = "", caller, ...given }: {
    email: string;
    acceptTerms?: boolean;
    earlier?: string;
    caller: Caller;
  },
): Promise<string> {
  const { email } = vetProfile(given);
  if (!email) throw emailRequired();
  const user = await codeHolder(ports, email);
  // A code that would be refused is not sent. Its ticket then says why.
  const mayGuess = await isWithinLimit(countCodeGuess(ports, { email, user, caller }).then((refund) => refund()));
  await count(ports, mailLimits(ports, { email, user, caller })).catch((error: unknown) => {
    throw new NoMoreMail(onlyLimit(error));
  });
  const now = ports.clock.now();
  const open = await readCodeTicket(ports, earlier);
  const isKept = open && isSameEmail(open.email, email) && open.ticket.expiresAt - now > CODE_LIFETIME_MS / 2 &&
    open.ticket.owner?.securityVersion === user?.securityVersion &&
    await fullUntil(ports, [ticketLimit(open.ticket)]) === null;
  const code = isKept ? open.code : String(parseInt(ports.crypto.uuid().slice(-12), 16) % 1e6).padStart(6, "0");
  const payload = ports.crypto.seal(JSON.stringify({ email, code, acceptTerms } satisfies CodeRequest));
  const ticket = isKept
    ? earlier
    : await issueTicket(ports, { purpose: PURPOSE, lifetimeMs: CODE_LIFETIME_MS, user: user ?? undefined, payload });
  const queued: QueuedCode = {
    type: "code",
    to: mayGuess && (user ? user.enabled : maySignUp(ports, email)) ? user?.email ?? email : null,
    code,
    expiresAt: isKept ? open.ticket.expiresAt : now + CODE_LIFETIME_MS,
    userId: user?.id,
    language: languageOf(caller.acceptLanguage, ports.policy.languages) ?? user?.language ?? null,
  };
  await enqueue(ports, messagesFor(ports, ["mail"], queued));
  return ticket;
}

/** For a page, which can say so before anyone waits for a mail. */
export async function demandOpenGuesses(
  ports: CodePorts,
  { email, caller }: { email: string; caller: Caller },
): Promise<void> {
  const refund = await countCodeGuess(ports, { email, user: await codeHolder(ports, email), caller });
  await refund();
}

export async function readCodeTicket(
  ports: TicketPorts,
  token: string,
): Promise<CodeRequest & { ticket: Ticket } | null> {
  const ticket = await readTicket<string>(ports, token, [PURPOSE]);
  const request = ticket && ports.crypto.unseal(ticket.payload);
  return request ? { ...JSON.parse(request), ticket } : null;
}

export interface CodeLogin {
  ticket: string;
  code: string;
  acceptTerms?: boolean;
  /** Make an account even though another has given this address, without verifying it. */
  newAccount?: boolean;
}

/** The code is right, and stays good. Its reader may be that account's owner, whom a second account would strand. */
export class AddressClaimed extends BatonError {
  constructor() {
    const detail =
      "An account has given this address without verifying it. Log in with its password, or send newAccount: true.";
    super("invalid_request", detail, {
      errors: [{ field: "newAccount", message: "must be true to make another account" }],
    });
  }
}

/** One factor. Where it may, it makes the account. */
export async function loginByCode(
  ports: CodePorts,
  { ticket: token, code, acceptTerms, newAccount, ...arrival }: Arrival & CodeLogin,
): Promise<IssuedTokens> {
  const { caller } = arrival;
  const request = await readCodeTicket(ports, token);
  if (!request) throw invalidTicket();
  const { email, ticket } = request;
  const holder = await codeHolder(ports, email);
  const refundTry = await count(alwaysCounting(ports), [ticketLimit(ticket)]).catch((error: unknown) =>
    Promise.reject(onlyLimit(error) && invalidTicket())
  );
  const refund = await countCodeGuess(ports, { email, user: holder, caller });
  const isRight =
    ports.crypto.digest(code.normalize("NFKC").replace(/[\s\p{Pd}]/gu, "")) === ports.crypto.digest(request.code);
  const isGood = holder
    ? ticket.owner
      ? holder.id === ticket.owner.userId && isOwner(holder, ticket)
      // The account has been made since, as in another tab.
      : holder.securityVersion === holder.createdAt && isSameRecipient(email, holder.email)
    : !ticket.owner && maySignUp(ports, email);
  if (!isRight || !isGood) {
    await recordAudit(ports, "login_failed", { caller, user: holder, detail: "wrong mailed code" });
    throw new BatonError("invalid_code", "The code is wrong. Check the latest mail, or ask for a new code.");
  }
  await Promise.all([refund(), refundTry()]);
  if (arrival.expectedUserId !== undefined && arrival.expectedUserId !== holder?.id) throw new OtherAccount();
  if (!holder && !newAccount && (await holdersOf(ports, email)).claimants.length > 0) throw new AddressClaimed();
  const termsAcceptedAt = holder && !isUnaccepted(holder)
    ? null
    : demandTerms(ports, acceptTerms || request.acceptTerms);
  if (!holder) await countSignup(ports, caller);
  if (!await spendTicket(ports, token)) throw invalidTicket();
  const user = holder
    ? await admit(ports, holder, { termsAcceptedAt, caller })
    : await signUp(ports, { email, termsAcceptedAt }, caller);
  return completeLogin(ports, user, { ...arrival, methods: [BY_MAIL.method], wayIds: [wayInId(BY_MAIL.key)] });
}

/** Whoever has verified the address, or whom an admin has given it. Anyone else who has given it may be a stranger. */
async function codeHolder(ports: Needs<"users" | "policy">, email: string): Promise<User | null> {
  const { owners, claimants } = await holdersOf(ports, email);
  return owners[0] ??
    claimants.find((user) => (isUnaccepted(user) && user.invitedAt !== null) || hasAdminsAddress(user, ports.policy)) ??
    null;
}

function maySignUp(ports: Needs<"policy">, email: string): boolean {
  return ports.policy.loginBy === "email" && ports.policy.signupOpen && isAllowedAddress(ports, email);
}

function admit(
  ports: CodePorts,
  user: User,
  { termsAcceptedAt, caller }: Pick<User, "termsAcceptedAt"> & { caller: Caller },
): Promise<User> | User {
  if (hasUsedCode(user)) return user;
  return changeUser(ports, user, {
    caller,
    decide(current) {
      const isSame = current.securityVersion === user.securityVersion && current.emailVersion === user.emailVersion;
      if (!isSame || !(current.emailVerified || isUnaccepted(current) || hasAdminsAddress(current, ports.policy))) {
        throw invalidTicket();
      }
      const set = {
        emailVerified: true,
        mustVerifyEmail: false,
        termsAcceptedAt: current.termsAcceptedAt ?? termsAcceptedAt,
        connections: { ...current.connections, mailLogin: true },
      };
      return {
        kind: current.emailVerified ? CHANGES.bookkeeping : MAIL_CHANGES.addressVerified,
        set,
        detail: current.email!,
      };
    },
  });
}

function signUp(
  ports: CodePorts,
  given: Pick<User, "termsAcceptedAt"> & { email: string },
  caller: Caller,
): Promise<User> {
  const id = ports.crypto.uuid();
  const language = languageOf(caller.acceptLanguage, ports.policy.languages) ?? null;
  const profile = { ...given, emailVerified: true, language, connections: { mailLogin: true } };
  const draft = newUser(
    { id, username: madeUpName(id), passwordHash: NO_PASSWORD, roles: [DEFAULT_ROLE], profile },
    ports.clock.now(),
  );
  return register(ports, draft, { password: undefined, link: undefined, caller }).catch(async (error: unknown) => {
    // Another of the owner's tabs has been quicker.
    const owner = hasCode(error, "username_taken") && await userWithEmail(ports, given.email);
    return owner && isSameRecipient(given.email, owner.email)
      ? admit(ports, owner, { ...given, caller })
      : Promise.reject(error);
  });
}
