import { withLinkIfAllowed } from "../../../application/accounts/address_links.ts";
import { type ChangePorts, changeUser, vetTokenSize } from "../../../application/accounts/change_user.ts";
import { type CreatePorts, register } from "../../../application/accounts/create_user.ts";
import { claimIdentity, holderOf, type IdentityPorts } from "../../../application/accounts/identities.ts";
import { demandOpenSignup, demandTerms, isAllowedAddress } from "../../../application/accounts/signup_rules.ts";
import { countSignup, type ThrottlePorts } from "../../../application/accounts/throttle.ts";
import { isInvitee } from "../../../application/accounts/ways_in.ts";
import { type Arrival, completeLogin, type GatePorts } from "../../../application/gate/pass_gate.ts";
import { DEFAULT_ROLE } from "../../../domain/accounts/authorization.ts";
import { emailProblem, isSameEmail } from "../../../domain/accounts/email.ts";
import { nameProblem } from "../../../domain/accounts/profile.ts";
import { wayInId } from "../../../domain/accounts/removals.ts";
import { hasFactor } from "../../../domain/accounts/stored_factors.ts";
import { newUser, NO_PASSWORD, type User } from "../../../domain/accounts/user.ts";
import { madeUpName } from "../../../domain/accounts/username.ts";
import type { Caller } from "../../../domain/caller.ts";
import { hasCode } from "../../../domain/errors.ts";
import { isWaiting } from "../../../domain/gate/gate.ts";
import { languageOf } from "../../../domain/language.ts";
import type { IssuedTokens } from "../../../domain/sessions/access_token.ts";
import { OUTSIDE_CHANGES } from "../domain/changes.ts";
import { type OutsidePerson, OutsideRefusal, suggestedName } from "../domain/linked_account.ts";
import { linkedAccountKey, linkedAccountOf } from "./link_accounts.ts";

type OutsidePorts = GatePorts & ThrottlePorts & ChangePorts & IdentityPorts & CreatePorts;

const NAME_TRIES = 6;

/** An account is found by its link alone. A name or an address that matches proves nothing about who owns it here. */
export async function loginFromOutside(
  ports: OutsidePorts,
  person: OutsidePerson,
  { isConfirming, acceptTerms, ...arrival }: Arrival & { isConfirming?: boolean; acceptTerms?: boolean },
): Promise<IssuedTokens> {
  const { caller } = arrival;
  const key = linkedAccountKey(ports, person);
  const holder = await holderOf(ports, key);
  const isOther = arrival.expectedUserId !== undefined && holder?.id !== arrival.expectedUserId;
  if (isOther || (!holder && isConfirming)) throw new OutsideRefusal("not_linked");
  const user = holder
    ? await correctAddress(ports, holder, { person, caller })
    : await signUp(ports, person, { acceptTerms, caller });
  const at = person.provedAt && Math.min(person.provedAt, ports.clock.now());
  // One factor, whatever the provider asked for: Baton cannot tell.
  return completeLogin(ports, user, { ...arrival, methods: ["fed"], at, wayIds: [wayInId(key)] }).catch(
    (error: unknown) => {
      throw hasCode(error, "email_unverified") ? new OutsideRefusal("unverified") : error;
    },
  );
}

/** An account that is still shut out for its address takes whichever the provider has now. */
async function correctAddress(
  ports: OutsidePorts,
  user: User,
  { person, caller }: { person: OutsidePerson; caller: Caller },
): Promise<User> {
  const { emailVerified } = person;
  const email = addressOf(person);
  const isShutOut = isWaiting(user, ports.policy) && user.enabled && !hasFactor(user.factors);
  if (!isShutOut || !email || !isAllowedAddress(ports, email) || (!emailVerified && isSameEmail(email, user.email))) {
    return user;
  }
  return await changeUser(ports, user, {
    caller,
    decide: (current) => ({
      kind: OUTSIDE_CHANGES.addressCorrected,
      set: current.mustVerifyEmail ? { email, emailVerified, mustVerifyEmail: !emailVerified } : {},
    }),
  });
}

function addressOf({ email }: OutsidePerson): string | null {
  return email && !emailProblem(email) ? email : null;
}

async function demandNewcomer(ports: OutsidePorts, person: OutsidePerson): Promise<void> {
  const { signupOpen, emailRequired, loginBy } = ports.policy;
  const email = addressOf(person);
  const others = email ? await ports.users.findByEmail(email, 10) : [];
  // An address that is not verified may be anyone's, so where it could make no account it learns nothing either.
  if (others[0]?.emailVerified && (person.emailVerified || (signupOpen && loginBy === "username"))) {
    throw new OutsideRefusal("address_taken");
  }
  if (person.emailVerified && others.some((other) => isInvitee(ports, other))) throw new OutsideRefusal("invited");
  demandOpenSignup(ports, email);
  if (!email && emailRequired) throw new OutsideRefusal("no_address");
  // The link that would confirm it would hand its owner an account that a stranger can enter.
  if (loginBy === "email" && !person.emailVerified) throw new OutsideRefusal("no_address");
}

async function signUp(
  ports: OutsidePorts,
  person: OutsidePerson,
  { acceptTerms, caller }: { acceptTerms?: boolean; caller: Caller },
): Promise<User> {
  const { policy, crypto } = ports;
  const email = addressOf(person);
  await countSignup(ports, caller);
  await demandNewcomer(ports, person);
  const termsAcceptedAt = demandTerms(ports, acceptTerms);
  const [id, key] = [crypto.uuid(), linkedAccountKey(ports, person)];
  if (!await claimIdentity(ports, key, id)) {
    // Another tab is making the account.
    return await holderOf(ports, key) ?? Promise.reject(new OutsideRefusal("expired"));
  }
  const emailVerified = email !== null && person.emailVerified;
  const profile = {
    email,
    emailVerified,
    termsAcceptedAt,
    mustVerifyEmail: policy.emailRequired && !emailVerified,
    name: person.name?.trim() && !nameProblem(person.name.trim()) ? person.name.trim() : null,
    language: email && languageOf(caller.acceptLanguage, ports.policy.languages) || null,
    connections: { links: [linkedAccountOf(ports, person)] },
  };
  const draft = newUser({
    id,
    username: policy.loginBy === "email" ? madeUpName(id) : suggestedName(person),
    passwordHash: NO_PASSWORD,
    roles: [DEFAULT_ROLE],
    profile,
  }, ports.clock.now());
  return registerFreely(ports, draft, caller).catch(async (error: unknown) => {
    // A write that seemed to fail may have happened, and then the link has to stay.
    if (!hasCode(error, "unavailable")) {
      await ports.identities.release(key, { userId: id, claimedAt: ports.clock.now() });
    }
    throw error;
  });
}

/** Under the draft's name or, if that is taken, one with digits after it. */
async function registerFreely(ports: OutsidePorts, draft: User, caller: Caller): Promise<User> {
  vetTokenSize(ports, draft);
  // Where an address is required, the gate is about to send the link.
  const to = draft.emailVerified || draft.mustVerifyEmail ? null : draft.email;
  for (let tries = 0;; tries++) {
    const digits = ports.crypto.uuid().replace(/\D/g, "").slice(0, tries + 1);
    const user = tries === 0 ? draft : { ...draft, username: `${draft.username}${digits}` };
    try {
      return await withLinkIfAllowed(
        ports,
        { user, to, caller },
        (link) => register(ports, user, { password: undefined, link, caller }),
      );
    } catch (error) {
      if (!hasCode(error, "username_taken") || tries === NAME_TRIES) throw error;
    }
  }
}
