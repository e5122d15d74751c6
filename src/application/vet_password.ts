import { BatonError, invalidRequest } from "../domain/errors.ts";
import { passwordLengthProblem, passwordWeakness } from "../domain/password.ts";
import { textProblem } from "../domain/text.ts";
import type { Needs } from "./ports.ts";

/** Refuses a password that may not be set, naming `field` as the one at fault. */
export async function vetPassword(
  { passwords, policy }: Needs<"passwords" | "policy">,
  password: string,
  { username, field }: { username: string; field: string },
): Promise<void> {
  const malformed = textProblem(password) ?? passwordLengthProblem(password);
  if (malformed) throw invalidRequest([{ field, message: malformed }]);
  const rules = { username, minLength: policy.passwordMinLength, common: await passwords.common() };
  const message = passwordWeakness(password, rules);
  if (message) throw new BatonError("weak_password", `The password ${message}.`, { errors: [{ field, message }] });
}
