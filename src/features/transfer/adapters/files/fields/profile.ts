import * as z from "zod";
import { emailProblem } from "../../../../../domain/accounts/email.ts";
import { type Claims, claimsProblem, nameProblem, type Profile } from "../../../../../domain/accounts/profile.ts";
import { hasFactor, NO_FACTORS } from "../../../../../domain/accounts/stored_factors.ts";
import type { User } from "../../../../../domain/accounts/user.ts";
import { usernameProblem } from "../../../../../domain/accounts/username.ts";
import { type Cell, jsonIn, type Reading } from "./cell.ts";
import { holdsHash } from "./hashes.ts";

const base64url = z.string().regex(/^[\w-]+$/);
const PASSKEY = z.object({
  id: base64url,
  name: z.string().refine((name) => !nameProblem(name)),
  rpId: z.string(),
  userHandle: base64url,
  publicKey: base64url,
  counter: z.int(),
  transports: z.array(z.string()),
  syncable: z.boolean(),
  backedUp: z.boolean(),
  createdAt: z.int().min(0).max(2 ** 46),
  lastUsedAt: z.int().min(0).max(2 ** 46).nullable(),
});
const FACTORS = z.strictObject({
  totp: z.object({ sealedSecret: base64url, lastStep: z.int(), failures: z.int().min(0) }).nullable(),
  passkeys: z.array(PASSKEY).max(20),
  recoveryCodeHashes: z.array(base64url),
}).transform((factors) => ({ ...NO_FACTORS, ...factors }));

const LINKED_ACCOUNT = z.object({
  provider: z.string().max(32),
  issuer: z.string().max(300),
  subject: z.string().min(1).max(300),
  shownAs: z.string().refine((text) => !nameProblem(text)),
  linkedAt: z.int().min(0).max(2 ** 46),
});

/** What only Baton's own export says about a user. A member that is unknown may be a later release's factor. */
const STATE = z.strictObject({
  mustVerifyEmail: z.boolean(),
  adminsEmail: z.string().refine((email) => !emailProblem(email)),
  language: z.string().regex(/^[a-z]{2,3}(-[A-Za-z\d]{1,8}){0,4}$/),
  termsAcceptedAt: z.int().positive(),
  hasUsedMailLogin: z.boolean(),
  factors: FACTORS,
  links: z.array(LINKED_ACCOUNT).max(50),
}).partial().transform(({ links, hasUsedMailLogin: mailLogin, ...profile }) => ({
  ...profile,
  ...(links || mailLogin) && { connections: { ...links && { links }, ...mailLogin && { mailLogin } } },
}));

export function stateOf(user: User): object {
  const { mustVerifyEmail, emailVerified, adminsEmail, language, termsAcceptedAt, factors, connections } = user;
  const links = connections.links as unknown[] | undefined ?? [];
  const { totp, passkeys, recoveryCodeHashes } = factors;
  return {
    ...mustVerifyEmail && { mustVerifyEmail },
    ...!emailVerified && adminsEmail && { adminsEmail },
    ...language && { language },
    ...termsAcceptedAt && { termsAcceptedAt },
    ...connections.mailLogin === true && { hasUsedMailLogin: true },
    ...hasFactor(factors) && { factors: { totp, passkeys, recoveryCodeHashes } },
    ...links.length > 0 && { links },
  };
}

export function readState(cell: Cell): Reading<Partial<Profile>> {
  const result = STATE.safeParse(jsonIn(cell));
  return result.success ? { value: result.data } : { problem: "must be as Baton's export wrote it" };
}

// A bad address or name is left out with a note: it keeps no one from logging in, so it need not stop a whole file.

export function readEmail(text: string): Reading<string | undefined> {
  const email = text.trim();
  return emailProblem(email)
    ? { value: undefined, note: "is not one plain address and was left out" }
    : { value: email };
}

export function readName(text: string): Reading<string | undefined> {
  const name = text.trim();
  if (holdsHash(name)) return { problem: "looks like a password hash; check the order of the columns" };
  const problem = nameProblem(name);
  return problem ? { value: undefined, note: `was left out, since it ${problem}` } : { value: name };
}

export function readClaims(cell: Cell): Reading<Claims> {
  const claims = jsonIn(cell);
  const problem = claimsProblem(claims);
  return problem ? { problem: `${problem}; --column claims= leaves them out` } : { value: claims as Claims };
}

/** Korean, Chinese and Japanese names have the family name first, and no space. */
export function fullName(first: string, last: string): string {
  const isEastAsian = first && last && /^[\p{sc=Hangul}\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}]+$/u.test(first + last);
  return isEastAsian ? last + first : `${first} ${last}`.trim();
}

export function readUsername(text: string): Reading<string> {
  if (text.trim() === "") {
    return { problem: "is empty or NULL, and there is no address to take; give the user one, or remove the row" };
  }
  const problem = usernameProblem(text, { minLength: 1 });
  if (problem) return { problem: `${problem}; change it in the file, or take addresses with --column username=email` };
  // What becomes of a phone number. It is a valid name all the same, and refusing it could block a restore.
  const isRounded = /^\d\.\d+E\+\d+$/.test(text.trim());
  return { value: text.trim(), note: isRounded ? "looks like a number that a spreadsheet has rounded" : undefined };
}
