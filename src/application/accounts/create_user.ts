import { DEFAULT_ROLE, rolesProblem } from "../../domain/accounts/authorization.ts";
import type { AddressLink } from "../../domain/accounts/changes.ts";
import { newUser, NO_PASSWORD, type User, usernameTaken } from "../../domain/accounts/user.ts";
import { isMadeUp, madeUpName, shownName } from "../../domain/accounts/username.ts";
import type { AdminCaller, Caller } from "../../domain/caller.ts";
import { hasCode, invalidRequest } from "../../domain/errors.ts";
import { languageOf } from "../../domain/language.ts";
import type { RoleTable } from "../../domain/policy.ts";
import { auditEvent, type AuditPorts } from "../audit/record_audit.ts";
import { finishNow, plan } from "../outbox/follow_ups.ts";
import { eventMessages, type QueuePorts } from "../outbox/queue.ts";
import type { Needs } from "../ports/ports.ts";
import { fromAnywhere, type Mailed, withLinkIfAllowed } from "./address_links.ts";
import { type ChangePorts, vetTokenSize } from "./change_user.ts";
import type { PasswordPorts } from "./check_password.ts";
import { correctEmail } from "./correct_email.ts";
import { demandFreeAddress } from "./find_user.ts";
import { demandOpenSignup, demandTerms } from "./signup_rules.ts";
import { countSignup } from "./throttle.ts";
import { vetPassword, type VetPorts } from "./vet_password.ts";
import { emailRequired, type ProfileFields, vetProfile } from "./vet_profile.ts";

export type CreatePorts = Needs<"users" | "wayInLists" | "notifier"> & VetPorts & QueuePorts & AuditPorts;

export interface Signup extends Pick<ProfileFields, "email" | "name"> {
  username: string;
  password: string;
  /** Whether the very same signup, for an account that waits for its link, sends that again instead of being refused. */
  resends?: boolean;
  acceptTerms?: boolean;
  caller: Caller;
}

export interface NewAccount extends Pick<ProfileFields, "email" | "name" | "emailVerified" | "claims"> {
  /** Where people log in by address, it is made up if it is left out or is the address. */
  username?: string;
  /** Without one, the user is invited by mail if that can be done. A reset link sets one too. */
  password?: string;
  roles?: readonly string[];
  caller: AdminCaller;
}

/** A visitor makes their own account. Whether the address is someone else's shows only to whoever reads its mail. */
export async function signup(ports: CreatePorts & PasswordPorts & ChangePorts, request: Signup): Promise<Mailed> {
  demandOpenSignup(ports, null);
  const { username, password, email, name, caller } = request;
  const draft = await draftUser(ports, { username, password, email, name, caller });
  demandOpenSignup(ports, draft.email);
  const termsAcceptedAt = demandTerms(ports, request.acceptTerms);
  const refund = await countSignup(ports, caller);
  const user = {
    ...draft,
    termsAcceptedAt,
    language: draft.email && languageOf(caller.acceptLanguage, ports.policy.languages) || null,
  };
  return withLinkIfAllowed(ports, { user, to: user.email, caller }, async (link) => (
    { user: await register(ports, user, { password, link, caller }), isMailed: link !== undefined }
  )).catch(async (error: unknown) => {
    const corrected = hasCode(error, "username_taken") && await correctEmail(ports, user, request);
    if (corrected) return corrected;
    // A full hash queue is not the visitor's doing. A store that failed is not asked again: the reply is due.
    if (hasCode(error, "unavailable") && error.cause === undefined) await refund();
    throw error;
  });
}

/** An admin or operator makes an account, whether or not signup is open. */
export async function createUser(ports: CreatePorts, account: NewAccount): Promise<User> {
  return (await createAccount(ports, account)).user;
}

/** The same, and whether a link was mailed. */
export async function createAccount(ports: CreatePorts, account: NewAccount): Promise<Mailed> {
  const draft = await draftUser(ports, account);
  const user = { ...draft, adminsEmail: isMadeUp(draft.username) && !draft.emailVerified ? draft.email : null };
  const { password, caller } = account;
  if (user.emailVerified || password === undefined) {
    await demandFreeAddress(ports, user, { isInvitation: !user.emailVerified });
  }
  const type = password === undefined ? "invite" : "verify";
  const to = type === "verify" && user.emailVerified ? null : user.email;
  return withLinkIfAllowed(ports, { user, to, type, caller: fromAnywhere(caller) }, async (link) => {
    const invitedAt = link?.type === "invite" ? user.createdAt : null;
    return {
      user: await register(ports, { ...user, invitedAt }, { password, link, caller }),
      isMailed: link !== undefined,
    };
  });
}

/** The roles without repeats, if one user may hold them all. */
export function vetRoles(roles: readonly string[], table: RoleTable): string[] {
  const distinct = [...new Set(roles)];
  const message = rolesProblem(distinct, table);
  if (message) throw invalidRequest([{ field: "roles", message }]);
  return distinct;
}

export async function draftUser(
  ports: CreatePorts,
  account: Omit<NewAccount, "caller"> & { caller: Caller },
): Promise<User> {
  const { policy, crypto, clock } = ports;
  const roles = vetRoles(account.roles ?? [DEFAULT_ROLE], policy.roles);
  const isByEmail = policy.loginBy === "email" && (!account.username || account.username.includes("@"));
  const named = isByEmail
    ? { username: madeUpName(crypto.uuid()), email: account.email || account.username }
    : { username: account.username ?? "" };
  const { username = "", ...fields } = vetProfile({ ...account, ...named });
  // An operator has to be able to make the first admin before mail works.
  if (!fields.email && (isByEmail || fields.emailVerified || (policy.emailRequired && !account.caller.operator))) {
    throw emailRequired();
  }
  if (account.password !== undefined) {
    await vetPassword(ports, account.password, {
      username: shownName({ username, ...fields }, policy),
      field: "password",
    });
  }
  const profile = {
    ...fields,
    mustVerifyEmail: policy.emailRequired && Boolean(fields.email) && !fields.emailVerified,
  };
  const user = newUser({ id: crypto.uuid(), username, passwordHash: NO_PASSWORD, roles, profile }, clock.now());
  vetTokenSize(ports, user);
  return user;
}

export async function register(
  ports: CreatePorts,
  draft: User,
  { password, link, caller }: { password: string | undefined; link: AddressLink | undefined; caller: Caller },
): Promise<User> {
  const user = password === undefined
    ? draft
    : { ...draft, passwordHash: await ports.passwords.hash(password, caller) };
  const messages = link && ports.notifier?.link(user, link, caller) || [];
  const sent = [...eventMessages(ports, null, user), ...messages];
  const record = auditEvent(ports, "user_created", { caller, user, bySelf: true, detail: user.roles.join(", ") });
  const planned = plan(ports, { records: [record] });
  if (!await ports.users.create(user, { messages: [...sent, planned.message] })) throw usernameTaken();
  if (sent.length > 0) ports.outboxWorker.wake();
  await finishNow(ports, planned);
  return user;
}
