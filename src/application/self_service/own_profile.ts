import { type ChangeKind, CHANGES } from "../../domain/accounts/changes.ts";
import { isSameEmail, isSameRecipient } from "../../domain/accounts/email.ts";
import type { User, UserChange } from "../../domain/accounts/user.ts";
import { isMadeUp } from "../../domain/accounts/username.ts";
import type { Caller } from "../../domain/caller.ts";
import { invalidRequest } from "../../domain/errors.ts";
import { languageOf } from "../../domain/language.ts";
import { withLink } from "../accounts/address_links.ts";
import { type ChangePorts, changeUser } from "../accounts/change_user.ts";
import { profileEdit, unlessKept } from "../accounts/edit_profile.ts";
import { demandUnchanged, ownUser } from "../accounts/own_user.ts";
import { demandAllowedAddress } from "../accounts/signup_rules.ts";
import { countSignup } from "../accounts/throttle.ts";
import { emailRequired, type ProfileFields, vetProfile } from "../accounts/vet_profile.ts";
import { demandWayIn } from "../accounts/ways_in.ts";
import { demandFreshProof, demandPassword, type FreshPorts, type SensitiveRequest } from "../gate/fresh_proof.ts";
import type { Needs } from "../ports/ports.ts";

/** A new username or address needs the password. */
export type OwnEdit = SensitiveRequest & Pick<ProfileFields, "username" | "email" | "name"> & {
  /** A person has typed the address. From a program, another letter case with no password is no change. */
  isTyped?: boolean;
  /** For a step right after a login, which would otherwise ask for the password twice. Not over a verified address. */
  takesFreshLogin?: boolean;
};

/** A verified address stays until the link to the new one is opened, so a slip of the finger locks no one out. */
export async function editOwnProfile(ports: FreshPorts & ChangePorts, request: OwnEdit): Promise<User> {
  const { caller, principal } = request;
  const own = await ownUser(ports, principal);
  const username = unlessKept(request.username, own);
  const isKept = !request.isTyped && !request.password && own.emailVerified &&
    isSameEmail(request.email ?? null, own.email);
  const { email, ...names } = vetProfile({ username, email: isKept ? own.email : request.email, name: request.name });
  const needsLink = typeof email === "string" && !(own.emailVerified && isSameRecipient(email, own.email));
  const isRenaming = (names.username ?? own.username) !== own.username;
  if (isRenaming && ports.policy.loginBy === "email") {
    throw invalidRequest([{ field: "username", message: "cannot be changed here, where people log in by address" }]);
  }
  if (needsLink && !isSameEmail(email, own.email)) demandAllowedAddress(ports, email);
  const isSensitive = needsLink || (email === null && own.email !== null) || isRenaming;
  const { user = own, browserId: keptBrowserId } = isSensitive
    ? await (request.takesFreshLogin && !own.emailVerified ? demandFreshProof : demandPassword)(ports, request)
    : {};
  if (email === null && user.email !== null && ports.policy.emailRequired) throw emailRequired();
  // Like a signup, it shows whether a name is taken.
  if (isRenaming) await countSignup(ports, caller);
  return await withLink(ports, { user, to: needsLink ? email : null, caller }, (link) =>
    changeUser(ports, user, {
      caller,
      decide(current) {
        demandUnchanged(user, current);
        const { kind, set } = addressChange(ports, current, { email, caller });
        // The address may be what they log in by.
        if (email === null && current.email !== null) demandWayIn(ports, { ...current, ...set });
        return { ...profileEdit(current, { ...names, ...set }, kind), link, keptBrowserId };
      },
    }));
}

function addressChange(
  { notifier, policy }: Needs<"notifier" | "policy">,
  user: User,
  { email, caller }: { email: string | null | undefined; caller: Caller },
): { kind: ChangeKind; set: UserChange } {
  const { profileEdited, addressRequested, addressReplaced } = CHANGES;
  if (email === undefined) return { kind: profileEdited, set: {} };
  if (email === null) return { kind: addressReplaced, set: { email, emailVerified: false, pendingEmail: null } };
  const language = languageOf(caller.acceptLanguage, policy.languages) ?? user.language;
  const atOnce = { email, pendingEmail: null, language };
  if (isSameRecipient(email, user.email)) return { kind: profileEdited, set: atOnce };
  // One that was never verified may be a stranger's, whose link has to die now.
  const isOwnWord = policy.loginBy === "username" || !isMadeUp(user.username);
  if (!user.emailVerified && isOwnWord && (user.email !== null || !notifier)) {
    return { kind: addressReplaced, set: atOnce };
  }
  if (notifier) {
    const kind = email === user.pendingEmail ? profileEdited : addressRequested;
    return { kind, set: { pendingEmail: email, language } };
  }
  throw invalidRequest([{
    field: "email",
    message: "can be changed only by an admin, since this server sends no mail",
  }]);
}
