import { passwordLengthProblem, passwordWeakness, WeakPassword } from "../../domain/accounts/password.ts";
import { invalidRequest } from "../../domain/errors.ts";
import { textProblem } from "../../domain/text.ts";
import type { Needs } from "../ports/ports.ts";

/** Refuses a password that may not be set, naming `field` as the one at fault. */
export async function vetPassword(
  { passwords, policy }: Needs<"passwords" | "policy">,
  password: string,
  { username, field }: { username: string; field: string },
): Promise<void> {
  const malformed = textProblem(password) ?? passwordLengthProblem(password);
  if (malformed) throw invalidRequest([{ field, message: malformed }]);
  const minLength = policy.passwordMinLength;
  const weakness = passwordWeakness(password, { username, minLength, common: await passwords.common() });
  if (weakness) throw new WeakPassword(weakness, { field, minLength });
}
