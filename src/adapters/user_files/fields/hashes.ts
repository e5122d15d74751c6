import { costProblem } from "../../../domain/transfer/imported_user.ts";
import { costOf } from "../../bcrypt/hash_format.ts";
import type { Reading } from "./cell.ts";

const OTHER_SCHEMES: [RegExp, string][] = [
  [/^(\{argon2|\$argon2)/i, "an Argon2 hash"],
  [/^(\{scrypt|\$scrypt|\$7\$)/i, "an scrypt hash"],
  [/^[{$]?pbkdf2/i, "a PBKDF2 hash"],
  [/^\$[PHS]\$/, "a phpass hash"],
  [/^\$(1|5|6|y|apr1)\$/, "a Unix crypt hash"],
  [/^\$2x?\$/, "a hash from a faulty version of bcrypt"],
  [/^(\{(md|s?sha|ldap)|[\da-f]{32,128}$)/i, "an MD5 or SHA digest"],
  [/^\$(2[aby]|bcrypt-sha256)\$/, "a bcrypt hash that is cut short or damaged"],
];

/** No problem repeats any part of the text, which may be a password. */
export function readHash(text: string, ownCost: number): Reading<string> {
  const hash = text.trim().replace(/^\{bcrypt\}/i, "");
  const cost = costOf(hash);
  if (cost === null) {
    const kind = OTHER_SCHEMES.find(([pattern]) => pattern.test(hash))?.[1] ?? "plain text or an unknown scheme";
    return { problem: `must be a bcrypt hash (2a, 2b or 2y), but looks like ${kind}` };
  }
  const problem = costProblem(cost, ownCost);
  return problem ? { problem } : { value: hash };
}

/** For text that should have no hash in it, and would otherwise be shown or passed over. */
export function holdsHash(text: string): boolean {
  return /\$(2[abxy]?\$\d\d\$|bcrypt-sha256\$|argon2)/.test(text);
}
