// Under BATON_LOGIN_BY=email no account exists until its address is confirmed. So a stranger's signup reserves nothing,
// shows nothing, and leaves nothing for the owner to inherit.
import { withLink } from "../../../application/accounts/address_links.ts";
import { type CreatePorts, draftUser, register } from "../../../application/accounts/create_user.ts";
import { userWithEmail } from "../../../application/accounts/find_user.ts";
import { demandOpenSignup, demandTerms } from "../../../application/accounts/signup_rules.ts";
import { count, countSignup, limitBy, type ThrottlePorts } from "../../../application/accounts/throttle.ts";
import { vetPassword } from "../../../application/accounts/vet_password.ts";
import { enqueue, messagesFor } from "../../../application/outbox/queue.ts";
import type { AddressSignup } from "../../../application/ports/answers.ts";
import type { Needs } from "../../../application/ports/ports.ts";
import { readTicket, spendTicket, type TicketPorts } from "../../../application/tickets/tickets.ts";
import { DEFAULT_ROLE } from "../../../domain/accounts/authorization.ts";
import { emailKey } from "../../../domain/accounts/email.ts";
import { emailTaken, newUser } from "../../../domain/accounts/user.ts";
import { madeUpName } from "../../../domain/accounts/username.ts";
import { type Caller, networkOf } from "../../../domain/caller.ts";
import { hasCode, invalidRequest } from "../../../domain/errors.ts";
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
    await ports.throttles.take({ ...rivalry(ports, signup), windowMs: VERIFY_LIFETIME_MS });
    const language = languageOf(caller.acceptLanguage, ports.policy.languages) ?? null;
    const queued: QueuedSignup = {
      type: "signup_request",
      signup: { ...signup, passwordHash, language },
      purpose: caller.purpose,
    };
    await enqueue(ports, messagesFor(ports, ["mail"], queued));
  });
}

/** Does not spend it. */
export async function readSignupLink(ports: TicketPorts, token: string): Promise<PendingSignup | null> {
  const ticket = await readTicket<string>(ports, token, ["signup"]);
  return ticket && JSON.parse(ports.crypto.unseal(ticket.payload) ?? "null");
}

/** Whoever opens the link. */
export interface Confirmation {
  token: string;
  password?: string;
  acceptTerms?: boolean;
  /** Absent for a program, and otherwise the mark that the browser keeps for this address, if any. */
  browser?: { markFor(email: string): string | undefined };
  caller: Caller;
}

/**
 * Anyone can sign up with anyone's address, so the link alone does not vouch for that signup's password. A browser has to
 * be the one that signed up. A program keeps no mark, and is asked only if there is a rival signup and it is elsewhere.
 */
export async function needsPassword(
  ports: ThrottlePorts,
  signup: PendingSignup,
  { browser, caller }: Pick<Confirmation, "browser" | "caller">,
): Promise<boolean> {
  if (browser) return signup.browserMark === undefined || browser.markFor(signup.email) !== signup.browserMark;
  return signup.network !== networkOf(caller.address) &&
    await ports.throttles.fullUntil(rivalry(ports, signup)) !== null;
}

export async function confirmSignup(
  ports: SignupPorts,
  signup: PendingSignup,
  confirmation: Confirmation,
): Promise<void> {
  const { token, password, acceptTerms, caller } = confirmation;
  const { userId: id, email, language } = signup;
  demandOpenSignup(ports, email);
  if (await userWithEmail(ports, email)) throw emailTaken();
  if (!password && await needsPassword(ports, signup, confirmation)) {
    throw invalidRequest([{ field: "password", message: "is required" }]);
  }
  if (password) await count(ports, limitBy(token, "signup password", 10));
  const isOwn = !password || await ports.passwords.verify(password, signup.passwordHash, caller);
  if (!isOwn) await vetPassword(ports, password, { username: email, field: "password" });
  const { name, termsAcceptedAt } = isOwn ? signup : { name: null, termsAcceptedAt: demandTerms(ports, acceptTerms) };
  const profile = { email, emailVerified: true, name, termsAcceptedAt, language };
  const fields = { id, username: madeUpName(id), passwordHash: signup.passwordHash, roles: [DEFAULT_ROLE], profile };
  await register(ports, newUser(fields, ports.clock.now()), {
    password: isOwn ? undefined : password,
    link: undefined,
    caller,
  })
    .catch((error: unknown) => Promise.reject(hasCode(error, "username_taken") ? emailTaken() : error));
  await spendTicket(ports, token);
}

/** Full once there have been two signups with the address. */
function rivalry({ crypto }: Needs<"crypto">, { email }: { email: string }): { key: string; limit: number } {
  return { key: crypto.mac(`signups with ${emailKey(email)}`).slice(0, 22), limit: 2 };
}
