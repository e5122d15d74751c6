import type { Reading } from "./cell.ts";

const UNREADABLE = {
  problem: "is not an authenticator app's secret in base32. If it is encrypted, export it decrypted; --ignore drops it",
};

/** In base32, or as the address in a QR code. Baton's codes are SHA-1, 6 digits and 30 seconds. */
export function readTotpSecret(text: string): Reading<string> {
  const query = /^otpauth:\/\/totp\//i.test(text.trim()) ? URL.parse(text.trim())?.searchParams : undefined;
  const isOther = (name: string, usual: string): boolean =>
    (query?.get(name) ?? usual).toUpperCase().replace("-", "") !== usual;
  if (isOther("algorithm", "SHA1") || isOther("digits", "6") || isOther("period", "30")) {
    return { problem: "is for codes other than SHA-1, 6 digits and 30 seconds; empty it, or --ignore its column" };
  }
  // Apps show a secret in groups of four.
  const secret = (query?.get("secret") ?? text).replace(/(?<=^(?:\w{4}[ -])*\w{4})[ -]|=+$/g, "");
  // Encrypted text is in mixed case.
  return /^([A-Z2-7]{16,208}|[a-z2-7]{16,208})$/.test(secret) ? { value: secret.toUpperCase() } : UNREADABLE;
}
