import { draftUser, register } from "../../../application/accounts/create_user.ts";
import { holdersOf, userWithEmail } from "../../../application/accounts/find_user.ts";
import { ownUser } from "../../../application/accounts/own_user.ts";
import {
  demandAllowedAddress,
  demandTerms,
  isAllowedAddress,
  signupClosed,
} from "../../../application/accounts/signup_rules.ts";
import { countSignup } from "../../../application/accounts/throttle.ts";
import { isInvitee } from "../../../application/accounts/ways_in.ts";
import type { Needs } from "../../../application/ports/ports.ts";
import { isSameEmail, isSameRecipient } from "../../../domain/accounts/email.ts";
import { emailTaken, hasAdminsAddress, type User } from "../../../domain/accounts/user.ts";
import type { Caller } from "../../../domain/caller.ts";
import { languageOf } from "../../../domain/language.ts";
import { invalidInvitation, type Invitation, OtherAddress } from "../domain/organization.ts";
import { changeOrganization } from "./change_organization.ts";
import { openInvitation, readInvitation } from "./invite.ts";
import { spelt } from "./manage_members.ts";
import type { Joined, OrganizationPorts } from "./ports.ts";
import { standingIn } from "./standing.ts";
import { confirmOwnAddress } from "../../mail/public.ts";
import { hasCode } from "../../../domain/errors.ts";
import { recordLink } from "../../../application/tickets/link_records.ts";

/** Takes the link and an account with its address. A member who is invited again keeps the roles that they have. */
export async function acceptInvitation(
  ports: OrganizationPorts,
  token: string,
  { user, caller }: { user: User; caller: Caller },
): Promise<Joined & { returnTo?: string }> {
  const { organization: { id }, invitation: { returnTo, email: invited } } = await openInvitation(ports, token);
  await confirmOwnAddress(ports, user, { email: invited, caller });
  await changeOrganization(ports, { id, caller }, async () => {
    // First, so that the write fails if anything that is read after it has changed.
    const organization = await ports.organizations.find(id);
    const { invitation } = await readInvitation(ports, token) ?? {};
    if (!organization || !invitation) throw invalidInvitation();
    if (!await isInvited(ports, await ownUser(ports, user), invitation)) throw new OtherAddress();
    const { email, roles } = invitation;
    const isMember = await ports.organizations.findMember(id, user.id) !== null;
    return [organization, {
      endedInvitations: [invitation],
      ...isMember
        ? { detail: `withdrew the invitation of ${email}` }
        : { member: { user, before: null, roles }, detail: `joined as ${spelt(roles)}` },
    }];
  });
  // Only so that its page can lead on when it is opened again, which is not worth a failure.
  await recordLink(ports, token, { userId: user.id, email: invited, purpose: { returnTo }, lifetimeMs: 0 })
    .catch((error: unknown) => hasCode(error, "unavailable") || Promise.reject(error));
  const { organization, member } = await standingIn(ports, id, { principal: user });
  return { organization, member: member!, returnTo };
}

/** The link shows that they read the address's mail, so it need not be verified, unless it is as someone else's. */
export async function isInvited(ports: Needs<"users">, user: User, { email }: Invitation): Promise<boolean> {
  if (user.emailVerified) return isSameEmail(user.email, email);
  return isSameRecipient(email, user.email) && !await userWithEmail(ports, email);
}

/** How the link's reader gets an account. They could learn as much from a reset. */
export async function entranceFor(
  ports: OrganizationPorts,
  { email }: Invitation,
): Promise<"login" | "signup" | "closed"> {
  const { owners, claimants } = await holdersOf(ports, email);
  const isAdmins = (user: User): boolean =>
    isInvitee(ports, user) ? user.invitedAt !== null : hasAdminsAddress(user, ports.policy);
  if (owners.length > 0 || claimants.some(isAdmins)) return "login";
  return ports.organizationPolicy.admitsNewcomers && isAllowedAddress(ports, email) ? "signup" : "closed";
}

export interface Newcomer {
  /** Not where people log in by address. */
  username?: string;
  password: string;
  name?: string | null;
  acceptTerms?: boolean;
  caller: Caller;
}

/** Makes the account, with the address verified, and accepts. It opens no session. */
export async function signUpByInvitation(
  ports: OrganizationPorts,
  token: string,
  newcomer: Newcomer,
): ReturnType<typeof acceptInvitation> {
  const { password, name, caller } = newcomer;
  const { invitation, invitation: { email } } = await openInvitation(ports, token);
  const entrance = await entranceFor(ports, invitation);
  if (entrance === "login") throw emailTaken();
  demandAllowedAddress(ports, email);
  if (entrance === "closed") throw signupClosed();
  const username = ports.policy.loginBy === "email" ? undefined : newcomer.username;
  const draft = await draftUser(ports, { username, password, name, email, emailVerified: true, caller });
  const termsAcceptedAt = demandTerms(ports, newcomer.acceptTerms);
  await countSignup(ports, caller);
  const language = languageOf(caller.acceptLanguage, ports.policy.languages) ?? null;
  const passwordHash = await ports.passwords.hash(password, caller);
  // A hash can wait long for its turn, and an invitation that has ended meanwhile must make no account.
  await openInvitation(ports, token);
  const user = await register(ports, { ...draft, passwordHash, termsAcceptedAt, language }, {
    password: undefined,
    link: undefined,
    caller,
  });
  return acceptInvitation(ports, token, { user, caller });
}
