import { CHANGES } from "../../domain/accounts/changes.ts";
import { isSameEmail } from "../../domain/accounts/email.ts";
import { hasFactor } from "../../domain/accounts/stored_factors.ts";
import { type User, usernameTaken } from "../../domain/accounts/user.ts";
import { usernameKey } from "../../domain/accounts/username.ts";
import type { Caller } from "../../domain/caller.ts";
import { hasCode } from "../../domain/errors.ts";
import { type Mailed, withLinkIfAllowed } from "./address_links.ts";
import { type ChangePorts, changeUser } from "./change_user.ts";
import { checkPassword, type PasswordPorts } from "./check_password.ts";
import { profileEdit } from "./edit_profile.ts";

/** An account that cannot log in for a mistyped address gets the right one by signing up again, with its password. */
export async function correctEmail(
  ports: PasswordPorts & ChangePorts,
  { username, email }: Pick<User, "username" | "email">,
  { password, resends, caller }: { password: string; resends?: boolean; caller: Caller },
): Promise<Mailed | null> {
  const waiting = ports.policy.emailRequired ? await ports.users.findByKey(usernameKey(username)) : null;
  if (!waiting?.mustVerifyEmail || hasFactor(waiting.factors) || !email) return null;
  if (isSameEmail(waiting.email, email) && !resends) return null;
  const user = await checkPassword(ports, { username, user: waiting, password, caller }).catch((error: unknown) => {
    throw hasCode(error, "invalid_credentials") ? usernameTaken() : error;
  });
  return withLinkIfAllowed(ports, { user, to: email, caller }, async (link) => ({
    isMailed: link !== undefined,
    user: await changeUser(ports, user, {
      caller,
      decide(current) {
        if (!current.mustVerifyEmail || current.securityVersion !== user.securityVersion) throw usernameTaken();
        return { ...profileEdit(current, { email }, CHANGES.profileEdited), link };
      },
    }),
  }));
}
