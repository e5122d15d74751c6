import { Buffer } from "node:buffer";
import { createCipheriv, createHmac, hash as digest, scrypt, timingSafeEqual } from "node:crypto";
import { setImmediate } from "node:timers/promises";
import { isSameText } from "../crypto/cryptography.ts";
import type { ParsedHash } from "./bcrypt_hash.ts";
import { maxPhpassPasswordBytes } from "./limits.ts";
import { type OldHash, PHPASS_DIGITS } from "./old_hash.ts";
import { matchesArgon2 } from "./argon2.ts";

/** Gives bcrypt's digest of the input, under that hash's salt and cost. */
type Bcrypt = (input: string, hash: ParsedHash) => Promise<string>;

/** As the hash's own system would check it: on the bytes as typed, unless that system changes them. */
export async function matchesOldHash(password: string, hash: OldHash, bcrypt: Bcrypt): Promise<boolean> {
  // WordPress's login form puts a backslash before quotes, and its other ways to set a password do not.
  const trimmed = asOldSystemReads(password, hash);
  const forms = isWordPress(hash) ? new Set([trimmed, trimmed.replace(/['"\\]/g, "\\$&")]) : [password];
  for (const form of forms) if (form !== "" && await matches(form, hash, bcrypt)) return true;
  return false;
}

/** WordPress drops the white space around a password. */
export function asOldSystemReads(password: string, hash: OldHash): string {
  return isWordPress(hash) ? password.replace(/^[ \t\n\r\v]+|(?<![ \t\n\r\v])[ \t\n\r\v]+$/g, "") : password;
}

function isWordPress({ scheme }: OldHash): boolean {
  return scheme === "phpass" || scheme === "WordPress's bcrypt";
}

async function matches(password: string, hash: OldHash, bcrypt: Bcrypt): Promise<boolean> {
  switch (hash.scheme) {
    case "PBKDF2":
      return timingSafeEqual(await pbkdf2Key(password, hash), hash.key);
    case "scrypt":
      return timingSafeEqual(await scryptKey(password, hash), hash.key);
    case "Argon2":
      return matchesArgon2(password, hash.text);
    case "phpass":
      return Buffer.byteLength(password) <= maxPhpassPasswordBytes(hash.log2Rounds) &&
        isSameText(await phpassKey(password, hash), hash.key);
    case "Django's bcrypt":
      return isSameText(await bcrypt(digest("sha256", password), hash.bcrypt), hash.bcrypt.digest);
    case "WordPress's bcrypt": {
      const input = createHmac("sha384", "wp-sha384").update(password).digest("base64");
      return isSameText(await bcrypt(input, hash.bcrypt), hash.bcrypt.digest);
    }
  }
}

/** By WebCrypto, which is three times as fast as node:crypto here. */
async function pbkdf2Key(
  password: string,
  { digest, rounds, salt, key }: OldHash & { scheme: "PBKDF2" },
): Promise<Uint8Array> {
  const secret = await crypto.subtle.importKey("raw", Buffer.from(password), "PBKDF2", false, ["deriveBits"]);
  const terms = { name: "PBKDF2", hash: digest, iterations: rounds, salt: new Uint8Array(salt) };
  return new Uint8Array(await crypto.subtle.deriveBits(terms, secret, key.length * 8));
}

async function scryptKey(password: string, hash: OldHash & { scheme: "scrypt" }): Promise<Uint8Array> {
  const { N, r, p, salt, key, nfkc, signerKey } = hash;
  const derived = await new Promise<Buffer>((resolve, reject) =>
    scrypt(
      nfkc ? password.normalize("NFKC") : password,
      salt,
      signerKey ? 32 : key.length,
      { N, r, p, maxmem: 256 * r * (N + p + 2) },
      (error, result) => error ? reject(error) : resolve(result),
    )
  );
  // Firebase stores its project's signer key, encrypted under the derived one.
  return signerKey ? createCipheriv("aes-256-ctr", derived, Buffer.alloc(16)).update(signerKey) : derived;
}

/** Nothing does these rounds on another thread, so they make way for requests about once a millisecond. */
async function phpassKey(password: string, { log2Rounds, salt }: OldHash & { scheme: "phpass" }): Promise<string> {
  const input = Buffer.concat([digest("md5", salt + password, "buffer"), Buffer.from(password)]);
  const roundsAtOnce = input.length > 256 ? 16 : 256;
  for (let round = 1; round <= 2 ** log2Rounds; round++) {
    digest("md5", input, "buffer").copy(input);
    if (round % roundsAtOnce === 0) await setImmediate();
  }
  const bits = BigInt(`0x${input.subarray(0, 16).reverse().toString("hex")}`);
  return Array.from({ length: 22 }, (_, at) => PHPASS_DIGITS[Number(bits >> BigInt(6 * at) & 63n)]).join("");
}
