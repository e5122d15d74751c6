import type { UserFilter, UserSearch } from "../../application/ports/user_store.ts";
import { emailKey } from "../../domain/accounts/email.ts";
import { hasFactor } from "../../domain/accounts/stored_factors.ts";
import { isUnaccepted, type User } from "../../domain/accounts/user.ts";
import { usernameKey } from "../../domain/accounts/username.ts";

/** Where a search looks, in the order in which it lists what it finds. */
export type Place = "username" | "name" | "address" | "domain";

/** The users who have, in that place, a term that starts with `start` and has a further word for each of `words`. */
export interface Pattern {
  place: Place;
  start: string;
  words: string[];
  hasNoAddress?: true;
}

const MAX_WORDS = 5;

/** What typed text can mean. With none, it means everyone. */
export function patternsOf({ text, byAddress, role, state }: Omit<UserSearch, "limit">): Pattern[] {
  const patterns = meaningsOf(text);
  if (!byAddress) return patterns;
  if (text.trim()) return patterns.filter(({ place, start }) => place !== "username" || !"user-".startsWith(start));
  // The filters' indexes go by username.
  return role || state ? patterns : [{ ...patterns[0], place: "address" }, { ...patterns[0], hasNoAddress: true }];
}

function meaningsOf(typed: string): Pattern[] {
  // As a mail program writes a sender.
  const text = (/<(.+@.+)>/.exec(typed.slice(0, 500))?.[1] ?? typed).trim().slice(0, 254);
  const inUsername: Pattern = { place: "username", start: usernameKey(text), words: [] };
  if (text === "") return [inUsername];
  if (text.startsWith("@")) return [inUsername, { place: "domain", start: emailKey(text).slice(1), words: [] }];
  const words = wordsOf(text).slice(0, MAX_WORDS);
  const inName = ([first, ...rest]: string[]): Pattern => (
    { place: "name", start: rest.length > 0 && first.length < 3 ? `${first} ` : first, words: rest }
  );
  // People write the family name first, too.
  const orders = text.includes("@") || words.length === 0
    ? []
    : words.length === 1
    ? [words]
    : [words, words.toReversed()];
  const asDomain: Pattern[] = /^[^@\s]+\.[^@\s]+$/.test(text)
    ? [{ place: "domain", start: emailKey(`@${text}`).slice(1), words: [] }]
    : [];
  return [inUsername, ...orders.map(inName), { place: "address", start: emailKey(text), words: [] }, ...asDomain];
}

/** The name from each of its words on. They are stored, so a change here needs a migration that has them made anew. */
export function nameTerms(name: string | null): string[] {
  const words = wordsOf(name ?? "");
  // A Korean or Chinese name is one word, whose first sign or two are the family's.
  const given = words.filter((word) => /^[\p{sc=Hangul}\p{sc=Han}]{3,4}$/u.test(word)).flatMap((
    word,
  ) => [word.slice(1), word.slice(-2)]);
  return [...new Set([...words.map((_, index) => [...words.slice(index).join(" ")].slice(0, 200).join("")), ...given])];
}

/** Blind to case, accents and apostrophes. */
function wordsOf(text: string): string[] {
  const plain = usernameKey(text).normalize("NFD").replace(/[\u0300-\u036f']/g, "").normalize("NFC");
  return plain.match(/[\p{L}\p{M}\p{N}]+/gu) ?? [];
}

/** The user's terms that fit. A search by index lists them at the first alone. */
export function fittingTerms(user: User, { place, start, words }: Pattern): string[] {
  const address = user.email === null ? [] : [emailKey(user.email)];
  const terms = place === "username"
    ? [usernameKey(user.username)]
    : place === "name"
    ? nameTerms(user.name)
    : address.map((key) => place === "domain" ? key.split("@")[1] : key);
  return terms.filter((term) => term.startsWith(start) && words.every((word) => term.includes(` ${word}`)));
}

export function passesFilter(user: User, { role, state }: UserFilter): boolean {
  if (role !== undefined && !user.roles.includes(role)) return false;
  if (state === "invited") return isUnaccepted(user);
  return state === "disabled" ? !user.enabled : state !== "no_factor" || !hasFactor(user.factors);
}
