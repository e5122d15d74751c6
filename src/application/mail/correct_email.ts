import { isSameEmail } from "../../domain/accounts/email.ts";
import { type User, usernameTaken } from "../../domain/accounts/user.ts";
import { usernameKey } from "../../domain/accounts/username.ts";
import type { Caller } from "../../domain/caller.ts";
import { hasCode } from "../../domain/errors.ts";
import { hasFactor } from "../../domain/factors/factors.ts";
import { type ChangePorts, changeUser } from "../accounts/change_user.ts";
import { checkPassword, type PasswordPorts } from "../accounts/check_password.ts";
import { recordAudit } from "../audit/record_audit.ts";
import { eventMessages } from "../outbox/queue.ts";
import { mailTo } from "./queue_mail.ts";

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
  const changed = await changeUser(ports, user, {
    caller,
    decide(current) {
      if (!current.mustVerifyEmail || current.securityVersion !== user.securityVersion) throw usernameTaken();
      return { email };
    },
    messages: (before, after) => [
      ...eventMessages(ports, before, after),
      ...mails ? mailTo(ports, after, { type: "verify", to: email, caller }) : [],
    ],
  });
  await recordAudit(ports, "user_updated", { caller, user, bySelf: true, detail: "email" });
  return changed;
}
