import { codePointLength } from "./text.ts";
import { usernameKey } from "./username.ts";

export const MAX_PASSWORD_LENGTH = 256;

export interface PasswordRules {
  username: string;
  minLength: number;
  /** In lower case. */
  common: ReadonlySet<string>;
}

/** Why a password may not be set, worded to follow the field's name. Never applied at login. */
export function passwordWeakness(password: string, rules: PasswordRules): string | undefined {
  const normal = password.normalize("NFC");
  if (codePointLength(normal) < rules.minLength) return `must be at least ${rules.minLength} characters long`;
  if (usernameKey(normal) === usernameKey(rules.username)) return "must not be the username";
  if (isCommon(normal.toLowerCase(), rules.common)) return "is too common; choose another";
}

export function passwordLengthProblem(password: string): string | undefined {
  if (codePointLength(password.normalize("NFC")) > MAX_PASSWORD_LENGTH) {
    return `must be at most ${MAX_PASSWORD_LENGTH} characters long`;
  }
}

/** Typing a common password twice is the usual way around a length rule, so that counts as well. */
function isCommon(password: string, common: ReadonlySet<string>): boolean {
  const repeatedPart = password.slice(0, (password + password).indexOf(password, 1));
  return common.has(password) || (repeatedPart.length >= 4 && common.has(repeatedPart));
}
