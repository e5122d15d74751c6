import { BatonError } from "../errors.ts";
import { byteLength, codePointLength } from "../text.ts";
import { usernameKey } from "./username.ts";

const MAX_PASSWORD_LENGTH = 256;

export interface PasswordRules {
  username: string;
  productName: string;
  minLength: number;
  /** In lower case. */
  common: ReadonlySet<string>;
}

export type Weakness = "short" | "username" | "product" | "common" | "breached";

/** Carries the reason as a value, for pages that word it in another language. */
export class WeakPassword extends BatonError {
  readonly weakness: Weakness;

  constructor(weakness: Weakness, { field, minLength }: { field: string; minLength: number }) {
    const message = {
      short: `must be at least ${minLength} characters long`,
      username: "must not be the username",
      product: "must be more than this site's name",
      breached: "has leaked from another site; choose another",
      common: "is too common; choose another",
    }[weakness];
    super("weak_password", `The password ${message}.`, { errors: [{ field, message }] });
    this.weakness = weakness;
  }
}

/** Why a password may not be set. Never applied at login. */
export function passwordWeakness(password: string, rules: PasswordRules): Weakness | undefined {
  const normal = password.normalize("NFC");
  if (codePointLength(normal) < rules.minLength) return "short";
  if (usernameKey(normal) === usernameKey(rules.username)) return "username";
  if (isCommon(normal.toLowerCase(), rules.common)) return "common";
  if (isMostlyName(normal, rules)) return "product";
}

export function passwordLengthProblem(password: string): string | undefined {
  if (codePointLength(password.normalize("NFC")) > MAX_PASSWORD_LENGTH) {
    return `must be at most ${MAX_PASSWORD_LENGTH} characters long`;
  }
}

/** The site's name, whole or word by word, with digits, signs, a few other letters or one common word around it. */
function isMostlyName(password: string, { productName, common }: PasswordRules): boolean {
  const lettersOf = (text: string): string => usernameKey(text).replace(/[^\p{L}]/gu, "");
  const words = [productName, ...productName.split(/\s+/)].map(lettersOf).filter((word) => byteLength(word) >= 4);
  const rest = words.reduce((text, word) => text.replaceAll(word, ""), lettersOf(password));
  return rest !== lettersOf(password) && (byteLength(rest) < 8 || (rest.length === 8 && common.has(rest)));
}

/** Typing a common password twice is the usual way around a length rule, so that counts as well. */
function isCommon(password: string, common: ReadonlySet<string>): boolean {
  const repeatedPart = password.slice(0, (password + password).indexOf(password, 1));
  return common.has(password) || (repeatedPart.length >= 4 && common.has(repeatedPart));
}
