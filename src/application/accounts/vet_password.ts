import { passwordLengthProblem, passwordWeakness, WeakPassword } from "../../domain/accounts/password.ts";
import { invalidRequest } from "../../domain/errors.ts";
import { textProblem } from "../../domain/text.ts";
import type { Needs } from "../ports/ports.ts";

export type VetPorts = Needs<"passwords" | "breaches" | "policy">;

/** Refuses a password that may not be set, naming `field` as the one at fault. */
export async function vetPassword(
  { passwords, breaches, policy }: VetPorts,
  password: string,
  { username, field }: { username: string; field: string },
): Promise<void> {
  const malformed = textProblem(password) ?? passwordLengthProblem(password);
  if (malformed) throw invalidRequest([{ field, message: malformed }]);
  const { passwordMinLength: minLength, productName } = policy;
  const weakness = passwordWeakness(password, { username, productName, minLength, common: await passwords.common() }) ??
    (await breaches.has(password) && "breached");
  if (weakness) throw new WeakPassword(weakness, { field, minLength });
}
