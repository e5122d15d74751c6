import { type Change, type ChangeKind, CHANGES } from "../../domain/accounts/changes.ts";
import { isSameEmail } from "../../domain/accounts/email.ts";
import { isUnaccepted, type User, type UserChange } from "../../domain/accounts/user.ts";
import { isMadeUp } from "../../domain/accounts/username.ts";
import { differences } from "../../domain/audit/differences.ts";
import type { AdminCaller } from "../../domain/caller.ts";
import { fromAnywhere, type Mailed, withLinkIfAllowed } from "./address_links.ts";
import { type ChangePorts, changeUser } from "./change_user.ts";
import { demandFreeAddress } from "./find_user.ts";
import { emailRequired, type ProfileFields, vetProfile } from "./vet_profile.ts";
import { isInvitee } from "./ways_in.ts";

/** An admin's word is taken at once, and a new address is unverified unless they say otherwise. */
export async function editUser(
  ports: ChangePorts,
  user: User,
  { caller, ...given }: ProfileFields & { caller: AdminCaller },
): Promise<Mailed> {
  const fields = vetProfile({ ...given, username: unlessKept(given.username, user) });
  if (fields.email && !isSameEmail(fields.email, user.email) && isInvitee(ports, user)) {
    await demandFreeAddress(ports, { id: user.id, email: fields.email }, { isInvitation: true });
  }
  const type = isInvitee(ports, user) ? "invite" : "verify";
  const isNew = fields.email && !isSameEmail(fields.email, user.email);
  const to = isNew && (!fields.emailVerified || (type === "invite" && user.invitedAt !== null)) && user.enabled
    ? fields.email ?? null
    : null;

  return await withLinkIfAllowed(ports, { user, to, type, caller: fromAnywhere(caller) }, async (link) => ({
    isMailed: link !== undefined,
    user: await changeUser(ports, user, {
      caller,
      decide(current) {
        const { email = current.email } = fields;
        const isKept = isSameEmail(email, current.email);
        const { emailVerified = isKept && current.emailVerified } = fields;
        if (
          email === null &&
          (emailVerified || (current.mustVerifyEmail && ports.policy.emailRequired) ||
            (ports.policy.loginBy === "email" && isMadeUp(current.username)))
        ) {
          throw emailRequired();
        }
        const pendingEmail = isKept || email === current.email ? current.pendingEmail : null;
        const set = {
          ...fields,
          emailVerified,
          pendingEmail,
          mustVerifyEmail: current.mustVerifyEmail && !emailVerified,
          ...!emailVerified && (!isKept || current.emailVerified) && isMadeUp(current.username) &&
            { adminsEmail: email },
          // The invitation dies with its address.
          ...!isKept && isUnaccepted(current) && { invitedAt: null },
        };
        const kind = isKept ? CHANGES.profileEdited : CHANGES.addressReplaced;
        return {
          ...profileEdit(current, set, kind),
          link: link && { ...link, type: isInvitee(ports, current) ? type : "verify" },
        };
      },
    }),
  }));
}

/** Says what it changes, for the audit trail. One that changes nothing is not recorded. */
export function profileEdit(user: User, set: UserChange, kind: ChangeKind): Change {
  const after = { ...user, ...set };
  const fieldsOf = ({ email, emailVerified, pendingEmail, name }: User): object => ({
    email,
    emailVerified,
    pendingEmail,
    name,
  });
  const detail = [
    ...user.username === after.username ? [] : [`${user.username} -> ${after.username}`],
    ...differences(fieldsOf(user), fieldsOf(after)),
    ...differences(user.claims, after.claims, "claims."),
  ].join(", ");
  return { kind: detail ? kind : CHANGES.bookkeeping, set, detail };
}

/** An imported name may be one that could not be registered. */
export function unlessKept(username: string | undefined, user: User): string | undefined {
  return username?.trim() === user.username ? undefined : username;
}
