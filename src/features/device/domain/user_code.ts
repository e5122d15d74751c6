/** RFC 8628 section 6.1: no vowels, so no words. Eight of them have 34 bits. */
const LETTERS = "BCDFGHJKLMNPQRSTVWXZ";

/** `random` is 12 hex digits. */
export function userCodeFrom(random: string): string {
  const digits = (parseInt(random, 16) % 20 ** 8).toString(20).padStart(8, "0");
  return [...digits].map((digit) => LETTERS[parseInt(digit, 20)]).join("").replace(/^.{4}/, "$&-");
}

/** Whatever its case, spaces and dashes. Undefined for what cannot be a code. */
export function readUserCode(typed: string): string | undefined {
  const letters = typed.normalize("NFKC").toUpperCase().replace(/[\s\p{Pd}]/gu, "");
  return letters.length === 8 && [...letters].every((one) => LETTERS.includes(one))
    ? letters.replace(/^.{4}/, "$&-")
    : undefined;
}
