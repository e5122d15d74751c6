// Under BATON_LOGIN_BY=email no account exists until its address is confirmed. So a stranger's signup reserves nothing,
// shows nothing, and leaves nothing for the owner to inherit.
import { withLink } from "../../../application/accounts/address_links.ts";
import { type CreatePorts, draftUser, register } from "../../../application/accounts/create_user.ts";
import { holdersOf, userWithEmail } from "../../../application/accounts/find_user.ts";
import { demandOpenSignup, demandTerms } from "../../../application/accounts/signup_rules.ts";
import { count, countSignup, limitBy, type ThrottlePorts } from "../../../application/accounts/throttle.ts";
import { vetPassword } from "../../../application/accounts/vet_password.ts";
import { isInvitee, type WayInPorts } from "../../../application/accounts/ways_in.ts";
import { enqueue, messagesFor } from "../../../application/outbox/queue.ts";
import type { AddressSignup } from "../../../application/ports/answers.ts";
import type { Needs } from "../../../application/ports/ports.ts";
import { readTicket, spendTicket, type TicketPorts } from "../../../application/tickets/tickets.ts";
import { DEFAULT_ROLE } from "../../../domain/accounts/authorization.ts";
import { emailKey } from "../../../domain/accounts/email.ts";
import { emailTaken, newUser } from "../../../domain/accounts/user.ts";
import { madeUpName } from "../../../domain/accounts/username.ts";
import { type Caller, networkOf } from "../../../domain/caller.ts";
import { BatonError, hasCode, invalidRequest } from "../../../domain/errors.ts";
import { languageOf } from "../../../domain/language.ts";
import { type PendingSignup, type QueuedSignup, VERIFY_LIFETIME_MS } from "../domain/queued_mail.ts";

type SignupPorts = CreatePorts & TicketPorts & ThrottlePorts;

export async function requestSignup(ports: SignupPorts, request: AddressSignup): Promise<void> {
  const { password, acceptTerms, browserMark, caller } = request;
  demandOpenSignup(ports, null);
  const { id: userId, email, name } = await draftUser(ports, {
    email: request.email,
    name: request.name,
    password,
    caller,
  });
  demandOpenSignup(ports, email);
  const termsAcceptedAt = demandTerms(ports, acceptTerms);
  await countSignup(ports, caller);
  const network = networkOf(caller.address);
  await withLink(ports, { user: { id: `signup from ${network}` }, to: email, caller }, async () => {
    const signup = { userId, email: email!, name, termsAcceptedAt, browserMark, network };
    const passwordHash = await ports.passwords.hash(password, caller);
    await markLatest(ports, signup);
    const language = languageOf(caller.acceptLanguage, ports.policy.languages) ?? null;
    const queued: QueuedSignup = {
      type: "signup_request",
      signup: { ...signup, passwordHash, language },
      purpose: caller.purpose,
    };
    await enqueue(ports, messagesFor(ports, ["mail"], queued));
  });
}

/** Does not spend it. An invitation makes it void, and signing up again sends that. */
export async function readSignupLink(ports: TicketPorts & WayInPorts, token: string): Promise<PendingSignup | null> {
  const ticket = await readTicket<string>(ports, token, ["signup"]);
  const signup: PendingSignup | null = ticket && JSON.parse(ports.crypto.unseal(ticket.payload) ?? "null");
  const { claimants = [] } = signup ? await holdersOf(ports, signup.email) : {};
  return claimants.some((user) => isInvitee(ports, user) && user.invitedAt !== null) ? null : signup;
}

/** Whoever opens the link. */
export interface Confirmation {
  token: string;
  password?: string;
  acceptTerms?: boolean;
  /** A password other than the signup's is taken for a typo. */
  mustMatch?: boolean;
  /** Absent for a program, and otherwise the mark that the browser keeps for this address, if any. */
  browser?: { markFor(email: string): string | undefined };
  /** Whose session came with the request. */
  userId?: string;
  caller: Caller;
}

/**
 * Anyone can sign up with anyone's address, so the link alone does not vouch for that signup's password. A browser has to
 * be the one that signed up. A program keeps no mark, so it has to be on the network of the address's latest signup.
 */
export async function needsPassword(
  ports: TicketPorts,
  signup: PendingSignup,
  { browser, caller }: Pick<Confirmation, "browser" | "caller">,
): Promise<boolean> {
  if (browser) return signup.browserMark === undefined || browser.markFor(signup.email) !== signup.browserMark;
  return signup.network !== networkOf(caller.address) || await latestSignup(ports, signup.email) !== signup.userId;
}

export class OtherPassword extends BatonError {
  constructor() {
    super("invalid_request", "password is not that of the signup.", {
      errors: [{ field: "password", message: "is not that of the signup" }],
    });
  }
}

export async function confirmSignup(
  ports: SignupPorts,
  signup: PendingSignup,
  confirmation: Confirmation,
): Promise<void> {
  const { token, password, acceptTerms, caller } = confirmation;
  const { userId: id, email } = signup;
  demandOpenSignup(ports, email);
  if (await userWithEmail(ports, email)) throw emailTaken();
  if (!password && await needsPassword(ports, signup, confirmation)) {
    throw invalidRequest([{ field: "password", message: "is required" }]);
  }
  if (password) await count(ports, limitBy(token, "signup password", 10));
  const isOwn = !password || await ports.passwords.verify(password, signup.passwordHash, caller);
  if (!isOwn && confirmation.mustMatch) throw new OtherPassword();
  if (!isOwn) await vetPassword(ports, password, { username: email, field: "password" });
  const kept = isOwn ? signup : undefined;
  const termsAcceptedAt = kept?.termsAcceptedAt ?? demandTerms(ports, acceptTerms);
  const language = kept?.language ?? languageOf(caller.acceptLanguage, ports.policy.languages) ?? null;
  const profile = { email, emailVerified: true, name: kept?.name ?? null, termsAcceptedAt, language };
  const fields = { id, username: madeUpName(id), passwordHash: signup.passwordHash, roles: [DEFAULT_ROLE], profile };
  await register(ports, newUser(fields, ports.clock.now()), {
    password: isOwn ? undefined : password,
    link: undefined,
    caller,
  })
    .catch((error: unknown) => Promise.reject(hasCode(error, "username_taken") ? emailTaken() : error));
  // The account itself makes the link useless.
  await spendTicket(ports, token).catch(() => {});
}

/** The id that the account would get, if the address has had a signup within a link's lifetime. */
export async function latestSignup(ports: TicketPorts, email: string): Promise<unknown> {
  const ticket = await ports.tickets.find(latestHash(ports, email));
  return ticket && ports.clock.now() < ticket.expiresAt ? ticket.payload : undefined;
}

async function markLatest(
  ports: TicketPorts,
  { email, userId }: Pick<PendingSignup, "email" | "userId">,
): Promise<void> {
  const [hash, expiresAt] = [latestHash(ports, email), ports.clock.now() + VERIFY_LIFETIME_MS];
  await ports.tickets.remove(hash);
  await ports.tickets.add({ hash, purpose: "latest_signup", expiresAt, owner: null, payload: userId });
}

function latestHash({ crypto }: Needs<"crypto">, email: string): string {
  return crypto.mac(`latest signup with ${emailKey(email)}`).slice(0, 22);
}
