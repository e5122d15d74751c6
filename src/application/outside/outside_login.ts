import { DEFAULT_ROLE } from "../../domain/accounts/authorization.ts";
import { emailProblem } from "../../domain/accounts/email.ts";
import { nameProblem } from "../../domain/accounts/profile.ts";
import { newUser, NO_PASSWORD, type User } from "../../domain/accounts/user.ts";
import type { Caller } from "../../domain/caller.ts";
import { hasCode } from "../../domain/errors.ts";
import { languageOf } from "../../domain/language.ts";
import { type OutsidePerson, OutsideRefusal, suggestedName } from "../../domain/outside/link.ts";
import type { IssuedTokens } from "../../domain/sessions/access_token.ts";
import { vetTokenSize } from "../accounts/change_user.ts";
import { type CreatePorts, register, signupClosed } from "../accounts/create_user.ts";
import { userWithEmail } from "../accounts/find_user.ts";
import { claimIdentity, holderOf, type IdentityPorts, linkKey } from "../accounts/identities.ts";
import { countSignup } from "../accounts/throttle.ts";
import { type Arrival, completeLogin, type GatePorts } from "../gate/pass_gate.ts";
import { mayMail } from "../mail/orders.ts";
import { linkOf } from "./links.ts";

type OutsidePorts = GatePorts & IdentityPorts & CreatePorts;

const NAME_TRIES = 6;

/** An account is found by its link alone. A name or an address that matches proves nothing about who owns it here. */
export async function loginFromOutside(
  ports: OutsidePorts,
  person: OutsidePerson,
  arrival: Arrival,
): Promise<IssuedTokens> {
  const user = await holderOf(ports, linkKey(ports, person)) ?? await signUp(ports, person, arrival.caller);
  // One factor, whatever the provider asked for: Baton cannot tell.
  return completeLogin(ports, user, { ...arrival, methods: ["fed"] });
}

async function signUp(ports: OutsidePorts, person: OutsidePerson, caller: Caller): Promise<User> {
  const { policy, crypto } = ports;
  const email = person.email && !emailProblem(person.email) ? person.email : null;
  await countSignup(ports, caller);
  if (email && await userWithEmail(ports, email)) throw new OutsideRefusal("address_taken");
  if (!policy.signupOpen) throw signupClosed();
  if (!email && policy.emailRequired) throw new OutsideRefusal("no_address");

  const [id, key] = [crypto.uuid(), linkKey(ports, person)];
  if (!await claimIdentity(ports, key, id)) {
    // Another tab is making the account.
    return await holderOf(ports, key) ?? Promise.reject(new OutsideRefusal("expired"));
  }
  const emailVerified = email !== null && person.emailVerified;
  const profile = {
    email,
    emailVerified,
    mustVerifyEmail: policy.emailRequired && !emailVerified,
    name: person.name?.trim() && !nameProblem(person.name.trim()) ? person.name.trim() : null,
    language: email && languageOf(caller.acceptLanguage) || null,
    links: [linkOf(ports, person)],
  };
  const draft = newUser({
    id,
    username: suggestedName(person),
    passwordHash: NO_PASSWORD,
    roles: [DEFAULT_ROLE],
    profile,
  }, ports.clock.now());
  return registerFreely(ports, draft, caller).catch(async (error: unknown) => {
    // A write that seemed to fail may have happened, and then the link has to stay.
    if (!hasCode(error, "unavailable")) await ports.identities.release(key, id);
    throw error;
  });
}

/** Under the draft's name or, if that is taken, one with digits after it. */
async function registerFreely(ports: OutsidePorts, draft: User, caller: Caller): Promise<User> {
  vetTokenSize(ports, draft);
  // Where an address is required, the gate is about to send the link.
  const mails = draft.email !== null && !draft.emailVerified && !draft.mustVerifyEmail && await mayMail(ports, caller);
  for (let tries = 0;; tries++) {
    const digits = ports.crypto.uuid().replace(/\D/g, "").slice(0, tries + 1);
    const user = tries === 0 ? draft : { ...draft, username: `${draft.username}${digits}` };
    try {
      return await register(ports, user, { password: undefined, mails, caller });
    } catch (error) {
      if (!hasCode(error, "username_taken") || tries === NAME_TRIES) throw error;
    }
  }
}
