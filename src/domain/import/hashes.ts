import { isBlank, type Reading } from "./cell.ts";

const MIN_COST = 4;
/** About four seconds of a core for each login attempt, which anyone who knows the name can make. */
const MAX_COST = 16;

export interface HashRules {
  /** Null for a hash that no password could be checked against. */
  costOf(hash: string): number | null;
  /** The cost of new hashes, which has to be allowed for an export to import again. */
  ownCost: number;
}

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
export function readHash(text: string, { costOf, ownCost }: HashRules): Reading<string> {
  if (isBlank(text)) return { problem: "is empty or NULL" };
  const hash = text.trim().replace(/^\{bcrypt\}/i, "");
  const cost = costOf(hash);
  if (cost === null) {
    const kind = OTHER_SCHEMES.find(([pattern]) => pattern.test(hash))?.[1] ?? "plain text or an unknown scheme";
    return { problem: `must be a bcrypt hash (2a, 2b or 2y), but looks like ${kind}` };
  }
  const maxCost = Math.max(MAX_COST, ownCost);
  if (cost < MIN_COST || cost > maxCost) {
    return { problem: `must have a bcrypt cost from ${MIN_COST} to ${maxCost}, not ${cost}` };
  }
  return { value: hash };
}

/** For text that should have no hash in it, and would otherwise be shown or passed over. */
export function holdsHash(text: string): boolean {
  return /\$(2[abxy]?\$\d\d\$|bcrypt-sha256\$|argon2)/.test(text);
}
