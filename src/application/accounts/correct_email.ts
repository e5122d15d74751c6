import { CHANGES } from "../../domain/accounts/changes.ts";
import { isSameEmail } from "../../domain/accounts/email.ts";
import { hasFactor } from "../../domain/accounts/stored_factors.ts";
import { type User, usernameTaken } from "../../domain/accounts/user.ts";
import { usernameKey } from "../../domain/accounts/username.ts";
import type { Caller } from "../../domain/caller.ts";
import { hasCode } from "../../domain/errors.ts";
import { type ChangePorts, changeUser } from "./change_user.ts";
import { checkPassword, type PasswordPorts } from "./check_password.ts";

/** An account that cannot log in for a mistyped address gets the right one by signing up again, with its password. */
export async function correctEmail(
  ports: PasswordPorts & ChangePorts,
  { username, email }: Pick<User, "username" | "email">,
  { password, mails, caller }: { password: string; mails: boolean; caller: Caller },
): Promise<User | null> {
  const waiting = ports.policy.emailRequired ? await ports.users.findByKey(usernameKey(username)) : null;
  if (!waiting?.mustVerifyEmail || hasFactor(waiting.factors) || !email || isSameEmail(waiting.email, email)) {
    return null;
  }
  const user = await checkPassword(ports, { username, user: waiting, password, caller }).catch((error: unknown) => {
    throw hasCode(error, "invalid_credentials") ? usernameTaken() : error;
  });
  return changeUser(ports, user, {
    caller,
    decide(current) {
      if (!current.mustVerifyEmail || current.securityVersion !== user.securityVersion) throw usernameTaken();
      const link = mails ? { type: "verify", to: email } as const : undefined;
      return { kind: CHANGES.profileEdited, set: { email }, detail: "email", link };
    },
  });
}
