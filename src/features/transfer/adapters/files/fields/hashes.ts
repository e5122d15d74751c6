import { Buffer } from "node:buffer";
import { costOf } from "../../../../../adapters/hash_formats/bcrypt_hash.ts";
import { excessOf } from "../../../../../adapters/hash_formats/limits.ts";
import { parseOldHash } from "../../../../../adapters/hash_formats/old_hash.ts";
import { NO_PASSWORD } from "../../../../../domain/accounts/user.ts";
import { costProblem } from "../../../domain/imported_user.ts";
import type { Reading } from "./cell.ts";

export interface HashRules {
  /** Of new hashes. */
  bcryptCost: number;
  /** Brings a user whose hash Baton cannot check in without a password. */
  dropUnknownHashes?: boolean;
  /** For an application that changed Spring Security's defaults. */
  springPbkdf2?: { digest: string; rounds: number; saltBytes: number; secret: string };
  firebase?: { signerKey?: string; saltSeparator?: string; rounds?: number; memCost?: number };
}

export interface Password {
  hash: string;
  /** For the report. */
  scheme: string;
}

const MAX_HASH_LENGTH = 2500;

const OTHER_SCHEMES: [RegExp, string][] = [
  [/^\{pbkdf2/i, "Spring's PBKDF2 with other than its default parameters, which --spring-pbkdf2 takes"],
  [/^\$argon2/i, "an Argon2 hash that is cut short, damaged or keyed"],
  [/^[{$]?(fb)?scrypt|^\$7\$/i, "an scrypt hash that is damaged or in an unknown form"],
  [/^\$?pbkdf2/i, "a PBKDF2 hash that is damaged or in an unknown form"],
  [/^\$[PH]\$/, "a phpass hash that is cut short or damaged"],
  [/^U?\$S\$/, "a Drupal hash"],
  [/^\$apr1\$/, "Apache's MD5 (htpasswd without -B)"],
  [/^\$(1|5|6|g?y)\$/, "a Unix crypt hash"],
  [/^\$2x?\$/, "a hash from a faulty version of bcrypt"],
  [/^(\{(md|s?sha|ldap)|(unsalted_)?(md5|sha\d+)\$|[\da-f]{32,128}$)/i, "an MD5 or SHA digest"],
  [/^\$(2[aby]|bcrypt-sha256|wp)\$|^bcrypt_sha256\$/, "a bcrypt hash that is cut short or damaged"],
];

/** Labels that other systems put before a hash which describes itself. */
const LABEL = /^(\{bcrypt\}|\{argon2(@\w+)?\}|bcrypt\$(?=\$)|argon2(?=\$argon2))/i;

/** No problem repeats any part of the text, which may be a password. */
export function readHash(text: string, rules: HashRules): Reading<Password> {
  const written = text.trim();
  if (written.length > MAX_HASH_LENGTH) {
    return uncheckable(`is longer than the limit of ${MAX_HASH_LENGTH} characters`, rules);
  }
  if (/^\{noop\}/i.test(written)) return noPassword("is plain text");
  if (/^(!|\*+$)/.test(written)) return noPassword("is marked as unusable");
  const hash = fromSpring(written, rules) ?? canonical(written.replace(LABEL, ""));
  const cost = costOf(hash);
  const old = cost === null ? parseOldHash(hash) : null;
  if (cost === null && !old) {
    const kind = OTHER_SCHEMES.find(([pattern]) => pattern.test(hash))?.[1];
    return uncheckable(`looks like ${kind ?? "plain text or an unknown scheme"}`, rules);
  }
  const problem = old ? excessOf(old) : costProblem(cost!, rules.bcryptCost);
  return problem ? uncheckable(problem, rules) : { value: { hash, scheme: old?.scheme ?? "bcrypt" } };
}

export function noPassword(reason: string): Reading<Password> {
  return { value: { hash: NO_PASSWORD, scheme: "none" }, note: `${reason}, so the user has no password` };
}

export function uncheckable(reason: string, { dropUnknownHashes }: HashRules): Reading<Password> {
  if (dropUnknownHashes) return noPassword(reason);
  return { problem: `${reason}; --drop-unknown-hashes brings such users in without a password` };
}

/** In the PHC string format, whose base64 has no padding. */
export function phc(head: string, ...parts: Buffer[]): string {
  return [`$${head}`, ...parts.map((part) => part.toString("base64").replace(/=+$/, ""))].join("$");
}

function canonical(hash: string): string {
  return hash.startsWith("$argon2") ? hash.replace(/=+(?=\$|$)/g, "") : hash;
}

function fromSpring(text: string, { springPbkdf2: terms }: HashRules): string | undefined {
  const encoded = terms && /^(?:\{pbkdf2(?:@\w+)?\})?((?:[\da-f]{2}){24,})$/.exec(text)?.[1];
  if (!terms || !encoded) return undefined;
  const bytes = Buffer.from(encoded, "hex");
  const salt = Buffer.concat([bytes.subarray(0, terms.saltBytes), Buffer.from(terms.secret)]);
  return phc(`pbkdf2-${terms.digest}$i=${terms.rounds}`, salt, bytes.subarray(terms.saltBytes));
}

/** For text that should have no hash in it, and would otherwise be shown or passed over. */
export function holdsHash(text: string): boolean {
  return /\$(2[abxy]?\$\d\d\$|bcrypt-sha256\$|argon2|(apr1|[PHS156y])\$[\w./])|(pbkdf2|scrypt)([_:-]sha\d+)?[$:@}]|\{(noop|S?SHA)\}|AQAAAA[A-Z]AA|\bA[A-P][\w+/]{64}==|[\da-f]{32}:[\da-f]{128}/
    .test(text);
}
