import type { Policy } from "../policy.ts";
import { byteLength, codePointLength } from "../text.ts";

const MIN_LENGTH = 2;
const MAX_LENGTH = 254;
const MAX_BYTES = MAX_LENGTH * 4;

// Marks belong to letters in Devanagari, Thai and decomposed Latin. The last five are the full-width signs.
const ALLOWED = /^(?!\p{M}|.* [ \p{M}])[\p{L}\p{M}\p{Nd} '’‘._@+\-．＿＠＋－]+$/u;
// Some letters and marks draw nothing (the Hangul filler, variation selectors) and would let two names look alike.
const INVISIBLE = /\p{Default_Ignorable_Code_Point}/u;

/**
 * The form in which names are compared: blind to letter case, width and Unicode composition. It is stored, so
 * changing it needs a migration. Passing through upper case folds ß to ss and both sigmas to one. Phones type curly
 * apostrophes.
 */
export function usernameKey(username: string): string {
  return username.trim().normalize("NFKC").toLowerCase().toUpperCase().toLowerCase().normalize("NFKC").replace(
    /[’‘]/g,
    "'",
  );
}

/** Why a name cannot be registered, worded to follow the field's name. */
export function usernameProblem(username: string, { minLength = MIN_LENGTH } = {}): string | undefined {
  const name = username.trim();
  const wrongLength = `must be ${minLength} to ${MAX_LENGTH} characters long`;
  // Before it is normalised, which is slow on a long text.
  if (byteLength(name) > MAX_BYTES) return wrongLength;
  const key = usernameKey(name);
  const length = codePointLength(name.normalize("NFC"));
  if (length < minLength || length > MAX_LENGTH || byteLength(key) > MAX_BYTES) return wrongLength;
  const hidesSpaces = key.split(" ").length !== name.split(" ").length;
  if (!ALLOWED.test(name) || !ALLOWED.test(key) || hidesSpaces || INVISIBLE.test(name)) {
    return "may hold only letters, digits, single spaces and . _ - @ + '";
  }
  // Users are addressed by name in URLs, where ".." would be a path.
  if (!/[\p{L}\p{Nd}]/u.test(name)) return "must hold at least one letter or digit";
}

/** For an account that goes by its address. Tokens and apps have it, and no person needs to see it. */
export function madeUpName(uuid: string): string {
  return `user-${uuid.replaceAll("-", "").slice(-20)}`;
}

export function isMadeUp(username: string): boolean {
  return /^user-[\da-f]{20}$/.test(username);
}

type Named = { username: string; email?: string | null };

export function shownName({ username, email }: Named, { loginBy }: Pick<Policy, "loginBy">): string {
  return loginBy === "email" && email || username;
}

/**
 * Where people log in by address, a username that was chosen before still does, so that no one is locked out. One that
 * looks like an address gives way to the account's verified address, or the old one would outlive a change.
 */
export function logsInByName(user: Named & { emailVerified: boolean }, { loginBy }: Pick<Policy, "loginBy">): boolean {
  if (loginBy === "username" || !user.email) return true;
  return !isMadeUp(user.username) && !(user.emailVerified && user.username.includes("@"));
}
