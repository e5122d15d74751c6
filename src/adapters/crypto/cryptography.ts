import { Buffer } from "node:buffer";
import { hash, randomBytes, timingSafeEqual } from "node:crypto";
import { hmac } from "@noble/hashes/hmac.js";
import { sha256 } from "@noble/hashes/sha2.js";
import type { Cryptography } from "../../application/ports/cryptography.ts";
import { seal, unseal } from "./box.ts";
import { deriveKeys, type Secrets } from "./secrets.ts";

export function createCryptography(secrets: Secrets): Cryptography {
  const macs = deriveKeys(secrets, "mac").map(macUnder);
  const boxKeys = deriveKeys(secrets, "box");
  const open = (sealed: string): string | null =>
    boxKeys.map((key) => unseal(sealed, key)).find((text) => text !== null) ?? null;
  return {
    seal: (text) => seal(text, boxKeys[0]),
    unseal: open,
    reseal(sealed) {
      if (unseal(sealed, boxKeys[0]) !== null) return sealed;
      const text = open(sealed);
      return text === null ? null : seal(text, boxKeys[0]);
    },
    uuid: () => crypto.randomUUID(),
    randomId,
    digest: (text) => hash("sha256", text, "base64url").slice(0, 22),
    sha256: (text) => hash("sha256", text, "base64url"),
    mac: macs[0],
    isMacOf: (text, mac) => macs.some((macOf) => isSameText(macOf(text), mac)),
  };
}

/** Takes as long wherever the first difference is. */
export function isSameText(expected: string, given: string): boolean {
  const [a, b] = [Buffer.from(expected), Buffer.from(given)];
  return a.length === b.length && timingSafeEqual(a, b);
}

function randomId(): string {
  const id = randomBytes(16).toString("base64url");
  return id.startsWith("-") ? randomId() : id;
}

/**
 * HMAC-SHA-256. A rotation takes two, and `createHmac` spends six times as long setting up as this does in all. It
 * reuses one instance through `_cloneInto`, which is why the library's version is pinned exactly.
 */
function macUnder(key: Uint8Array): (text: string) => string {
  const keyed = hmac.create(sha256, key);
  const scratch = keyed.clone();
  const digest = Buffer.alloc(32);
  return (text) => {
    keyed._cloneInto(scratch).update(Buffer.from(text)).digestInto(digest);
    return digest.toString("base64url");
  };
}
