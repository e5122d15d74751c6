import { isSameEmail } from "../../domain/accounts/email.ts";
import { isInvitee, type User, type UserChange } from "../../domain/accounts/user.ts";
import type { Caller } from "../../domain/caller.ts";
import { invalidRequest } from "../../domain/errors.ts";
import { languageOf } from "../../domain/language.ts";
import { type AuditPorts, recordAudit } from "../audit/record_audit.ts";
import { demandPassword, type FreshPorts, type SensitiveRequest } from "../gate/fresh_proof.ts";
import { canMail, countMail, mailTo } from "../mail/queue_mail.ts";
import { eventMessages } from "../outbox/queue.ts";
import { type ChangePorts, changeUser } from "./change_user.ts";
import { demandUnchanged, ownUser } from "./own_user.ts";
import { countSignup } from "./throttle.ts";
import { emailRequired, type ProfileFields, vetProfile } from "./vet_profile.ts";

export type EditPorts = ChangePorts & AuditPorts;

/** An admin's word is taken at once, and a new address is unverified unless they say otherwise. */
export async function editUser(
  ports: EditPorts,
  user: User,
  { caller, ...given }: ProfileFields & { caller: Caller },
): Promise<User> {
  const fields = vetProfile({ ...given, username: unlessKept(given.username, user) });
  const changed = await changeUser(ports, user, {
    caller,
    decide(current) {
      const { email = current.email } = fields;
      const isKept = isSameEmail(email, current.email);
      const { emailVerified = isKept && current.emailVerified } = fields;
      if (email === null && (emailVerified || (current.mustVerifyEmail && ports.policy.emailRequired))) {
        throw emailRequired();
      }
      const pendingEmail = isKept || email === current.email ? current.pendingEmail : null;
      return { ...fields, emailVerified, pendingEmail, mustVerifyEmail: current.mustVerifyEmail && !emailVerified };
    },
    messages(before, after) {
      const { email: to, emailVerified } = after;
      const type = isInvitee(after) ? "invite" : "verify";
      const isNew = to !== null && !emailVerified && !isSameEmail(before.email, to);
      return [...eventMessages(ports, before, after), ...isNew ? mailTo(ports, after, { type, to, caller }) : []];
    },
  });
  await recordChange(ports, { before: user, after: changed }, caller);
  return changed;
}

/** A new username or address needs the password. */
export type OwnEdit = SensitiveRequest & Pick<ProfileFields, "username" | "email" | "name">;

/** A new address stays pending until its link is opened, so a slip of the finger locks no one out. */
export async function editOwnProfile(ports: FreshPorts, request: OwnEdit): Promise<User> {
  const { caller, principal } = request;
  const own = await ownUser(ports, principal);
  const username = unlessKept(request.username, own);
  const { email, ...names } = vetProfile({ username, email: request.email, name: request.name });
  const needsLink = typeof email === "string" && !(own.emailVerified && isSameEmail(email, own.email));
  const isRenaming = (names.username ?? own.username) !== own.username;
  const isSensitive = needsLink || (email === null && own.email !== null) || isRenaming;
  const user = isSensitive ? (await demandPassword(ports, request)).user : own;
  if (email === null && user.email !== null && ports.policy.emailRequired) throw emailRequired();
  // Like a signup, it shows whether a name is taken.
  if (isRenaming) await countSignup(ports, caller);
  if (needsLink && canMail(ports)) await countMail(ports, caller);

  const changed = await changeUser(ports, user, {
    caller,
    decide(current) {
      demandUnchanged(user, current);
      return { ...names, ...email !== undefined && addressChange(current, email, { canMail: canMail(ports), caller }) };
    },
    messages: (before, after) => [
      ...eventMessages(ports, before, after),
      ...needsLink ? mailTo(ports, after, { type: "verify", to: email, caller }) : [],
    ],
  });
  await recordChange(ports, { before: user, after: changed }, caller);
  return changed;
}

/** An imported name may be one that could not be registered. */
function unlessKept(username: string | undefined, user: User): string | undefined {
  return username?.trim() === user.username ? undefined : username;
}

function addressChange(
  user: User,
  email: string | null,
  { canMail, caller }: { canMail: boolean; caller: Caller },
): UserChange {
  if (email === null) return { email, emailVerified: false, pendingEmail: null };
  const language = languageOf(caller.acceptLanguage) ?? user.language;
  if (isSameEmail(email, user.email)) return { pendingEmail: null, language };
  if (canMail) return { pendingEmail: email, language };
  if (!user.emailVerified) return { email, pendingEmail: null, language };
  throw invalidRequest([{
    field: "email",
    message: "can be changed only by an admin, since this server sends no mail",
  }]);
}

async function recordChange(
  ports: AuditPorts,
  { before, after }: { before: User; after: User },
  caller: Caller,
): Promise<void> {
  const fields = (["email", "emailVerified", "pendingEmail", "name", "claims"] as const)
    .filter((field) => JSON.stringify(before[field]) !== JSON.stringify(after[field]));
  const renaming = before.username === after.username ? [] : [`${before.username} -> ${after.username}`];
  const detail = [...renaming, ...fields].join(", ");
  if (detail) await recordAudit(ports, "user_updated", { caller, user: after, detail });
}
