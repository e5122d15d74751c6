import type { AddressLink } from "../../domain/accounts/changes.ts";
import type { User, UserChange } from "../../domain/accounts/user.ts";
import type { Caller } from "../../domain/caller.ts";
import type { BatonError } from "../../domain/errors.ts";
import type { Method } from "../../domain/gate/proof.ts";
import type { MembershipAnswer } from "../../domain/accounts/membership.ts";
import type { EndedSession } from "../../domain/outbox/follow_up.ts";
import type { Message } from "../../domain/outbox/message.ts";
import type { IssuedTokens } from "../../domain/sessions/access_token.ts";
import type { Grant, Session } from "../../domain/sessions/session.ts";

/** All that the core asks of features. Add a question only for a feature that needs it. */
export interface Answers {
  /** Each lists a user's ways in of one kind. The password is the core's. */
  wayInLists: readonly ((user: User) => WayIn[])[];
  /** Without it, the gate refuses whoever has or needs a second factor. */
  secondFactors: SecondFactors | undefined;
  /** Without it, a change sends the owner nothing. */
  notifier: Notifier | undefined;
  /** Without it, no API key is taken. */
  apiKeys: ApiKeys | undefined;
  /** Without it, no browser is offered to bind a new session. */
  offerBinding: ((session: Session) => IssuedTokens["bindingOffer"]) | undefined;
  /** Without it, no one is a member of any organisation. */
  memberships: Memberships | undefined;
  /** Each makes ready for a user's deletion, changing nothing that shows, or refuses it by throwing. */
  beforeDeletion: readonly ((user: User) => Promise<void>)[];
  /** What else ends with a session. */
  dependents: readonly SessionDependents[];
}

/** Something that a login can begin with. */
export interface WayIn {
  /** Unique among all users' but for the password's, and what the identity store finds its user by. */
  key: string;
  /** For people, such as "passkey". */
  noun: string;
  method: Method;
  /** False if the settings rule it out at present, as for a passkey of another host. */
  isUsable: boolean;
}

/** A user, and the session or half-finished login that acts for them. What one began, no other can finish. */
export interface Enrolment {
  user: User;
  by: string;
}

export interface SecondFactors {
  /** Tells a login that has passed its first step how to go on with this ticket. */
  stepDue(user: User, ticket: string): BatonError;
  /** Whether the user has a device that shows codes. */
  takesCode(user: User): boolean;
  /** Spends a code and gives the user as they are then, or fails with `invalid_code`. */
  useCode(holder: Enrolment, attempt: { code: string; caller: Caller }): Promise<User>;
}

export interface ApiKeys {
  /** Gives an access token, or fails with `invalid_token`. */
  trade(key: string): Promise<string>;
  /** Of the keys that work. They outlast a new password, so its owner is told of them. */
  namesOf(user: User): string[];
}

export interface Memberships {
  find(organizationId: string, userId: string): Promise<MembershipAnswer>;
  /** As an app is told of them. */
  listOf(user: User): Promise<{ id: string; name: string; roles: readonly string[] }[]>;
}

export interface AddressSignup {
  email: string;
  password: string;
  name?: string | null;
  acceptTerms?: boolean;
  /** A random value that the browser keeps, by which the link knows it again. */
  browserMark?: string;
  caller: Caller;
}

/** Its messages go into the outbox with the write that they are about. */
export interface Notifier {
  /** None unless the user has a verified address. */
  notice(user: User, type: string, caller: Caller): Message[];
  link(user: User, link: AddressLink, caller: Caller): Message[];
  /** Where people log in by address. Answers alike whether or not that has an account, and mails its owner. */
  signup(request: AddressSignup): Promise<void>;
  /** Counts a link that a visitor asks for against every limit, or fails with `rate_limited`. Gives the undoing. */
  count(link: AddressLink & { userId: string }, caller: Caller): Promise<() => Promise<void>>;
}

/** What a feature keeps for as long as a browser is logged in. */
export interface SessionDependents {
  /** Whether this grant stays when its browser's session ends in peace. Otherwise it ends too. */
  outlivesBrowser(grant: Grant): boolean;
  /** These grants have ended, or their browser has. It is called before they are deleted, and may be called again. */
  loggedOut(grants: readonly EndedSession[]): Promise<void>;
  /** Every session from before these users' security versions has ended. */
  usersLoggedOut(users: readonly User[]): Promise<void>;
  /** Takes away what else lets someone in as a user who is being disabled, or logged out with everyone. */
  shutOut?(user: User): UserChange | undefined;
}

/** Undefined if no feature has anything to take away. */
export function shutOut({ dependents }: Pick<Answers, "dependents">, user: User): UserChange | undefined {
  return dependents.reduce<UserChange | undefined>((set, one) => {
    const more = one.shutOut?.({ ...user, ...set });
    return more ? { ...set, ...more } : set;
  }, undefined);
}

/** With none, the core on its own. */
export function combineAnswers(given: readonly Partial<Answers>[]): Answers {
  return {
    wayInLists: given.flatMap(({ wayInLists = [] }) => wayInLists),
    secondFactors: given.find(({ secondFactors }) => secondFactors)?.secondFactors,
    notifier: given.find(({ notifier }) => notifier)?.notifier,
    apiKeys: given.find(({ apiKeys }) => apiKeys)?.apiKeys,
    offerBinding: given.find(({ offerBinding }) => offerBinding)?.offerBinding,
    memberships: given.find(({ memberships }) => memberships)?.memberships,
    beforeDeletion: given.flatMap(({ beforeDeletion = [] }) => beforeDeletion),
    dependents: given.flatMap(({ dependents = [] }) => dependents),
  };
}
