import { type Change, type ChangeKind, CHANGES } from "../../domain/accounts/changes.ts";
import { isSameEmail } from "../../domain/accounts/email.ts";
import type { User, UserChange } from "../../domain/accounts/user.ts";
import type { AdminCaller } from "../../domain/caller.ts";
import { type ChangePorts, changeUser } from "./change_user.ts";
import { demandFreeAddress } from "./find_user.ts";
import { emailRequired, type ProfileFields, vetProfile } from "./vet_profile.ts";
import { isInvitee } from "./ways_in.ts";

/** An admin's word is taken at once, and a new address is unverified unless they say otherwise. */
export async function editUser(
  ports: ChangePorts,
  user: User,
  { caller, ...given }: ProfileFields & { caller: AdminCaller },
): Promise<User> {
  const fields = vetProfile({ ...given, username: unlessKept(given.username, user) });
  if (fields.email && !isSameEmail(fields.email, user.email) && isInvitee(ports, user)) {
    await demandFreeAddress(ports, { id: user.id, email: fields.email }, { isInvitation: true });
  }
  return await changeUser(ports, user, {
    caller,
    decide(current) {
      const { email = current.email } = fields;
      const isKept = isSameEmail(email, current.email);
      const { emailVerified = isKept && current.emailVerified } = fields;
      if (email === null && (emailVerified || (current.mustVerifyEmail && ports.policy.emailRequired))) {
        throw emailRequired();
      }
      const pendingEmail = isKept || email === current.email ? current.pendingEmail : null;
      const set = {
        ...fields,
        emailVerified,
        pendingEmail,
        mustVerifyEmail: current.mustVerifyEmail && !emailVerified,
      };
      const type = isInvitee(ports, current) ? "invite" : "verify";
      const link = email !== null && !emailVerified && !isKept ? { type, to: email } as const : undefined;
      return { ...profileEdit(current, set, isKept ? CHANGES.profileEdited : CHANGES.addressReplaced), link };
    },
  });
}

/** Names the fields that it changes, for the audit trail. One that changes none is not recorded. */
export function profileEdit(user: User, set: UserChange, kind: ChangeKind): Change {
  const after = { ...user, ...set };
  const fields = (["email", "emailVerified", "pendingEmail", "name", "claims"] as const)
    .filter((field) => JSON.stringify(user[field]) !== JSON.stringify(after[field]));
  const renaming = user.username === after.username ? [] : [`${user.username} -> ${after.username}`];
  const detail = [...renaming, ...fields].join(", ");
  return { kind: detail ? kind : CHANGES.bookkeeping, set, detail };
}

/** An imported name may be one that could not be registered. */
export function unlessKept(username: string | undefined, user: User): string | undefined {
  return username?.trim() === user.username ? undefined : username;
}
