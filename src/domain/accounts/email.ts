import { byteLength } from "../text.ts";

// One plain address. Quotes, comments, brackets and commas are legal in some, but mail software then disagrees about
// where it goes. So does it about `%` and `!`, which old servers read as a route, and `=?`, which starts an encoded word.
const LOCAL_PART = /^(?!.*=\?)[\p{L}\p{M}\p{Nd}#$&'*+/=?^_{|}~-]+(\.[\p{L}\p{M}\p{Nd}#$&'*+/=?^_{|}~-]+)*$/u;
const LABEL = /^(?!-)[\p{L}\p{M}\p{Nd}-]{1,63}(?<!-)$/u;

/** Why this is not an address that Baton takes, worded to follow the field's name. */
export function emailProblem(email: string): string | undefined {
  const [local, domain = "", ...more] = email.split("@");
  const labels = domain.split(".");
  const isPlain = byteLength(email) <= 254 && more.length === 0 && LOCAL_PART.test(local) && labels.length > 1 &&
    labels.every((label) => LABEL.test(label)) && /\p{L}/u.test(labels[labels.length - 1]) &&
    !/\p{Default_Ignorable_Code_Point}/u.test(email) && email.normalize("NFKC") === email.normalize("NFC");
  return isPlain ? undefined : "must be one plain address, such as ada@example.com";
}

/**
 * The form in which addresses are compared, with the domain as DNS has it (RFC 5891). It is stored. Mail always goes to
 * the address as it was verified.
 */
export function emailKey(email: string): string {
  return spellingOf(email).replace(
    /(?<=@)[\p{L}\p{M}\p{Nd}.-]{1,254}$/u,
    (domain) => /^[ -~]*$/.test(domain) ? domain : URL.parse(`http://${domain}`)?.hostname ?? domain,
  );
}

/** Tells a domain in Unicode from the same in Punycode. Up to format 3 it was the key, so each may have an owner. */
export function spellingOf(email: string): string {
  return email.trim().normalize("NFC").toLowerCase().replace(/[’‘]/g, "'");
}

/** Whether the two differ in the domain's spelling at most. A mail server may tell the rest apart by its case. */
export function isSameRecipient(a: string, b: string | null): boolean {
  return b !== null && isSameEmail(a, b) && a.split("@")[0] === b.split("@")[0];
}

export function isSameEmail(a: string | null, b: string | null): boolean {
  return a !== null && b !== null && emailKey(a) === emailKey(b);
}

/** What counts as one recipient for limits: most providers deliver `a.b+tag@` to the same box as `ab@`. */
export function mailboxOf(email: string): string {
  const [local, domain] = emailKey(email).split("@");
  return `${local.replace(/\+.*|\./g, "")}@${domain}`;
}
