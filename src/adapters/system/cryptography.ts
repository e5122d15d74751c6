import { Buffer } from "node:buffer";
import { createHmac, hash, randomBytes, timingSafeEqual } from "node:crypto";
import type { Cryptography } from "../../application/ports/cryptography.ts";
import { deriveKeys, type Secrets } from "./secrets.ts";

export function createCryptography(secrets: Secrets): Cryptography {
  const keys = deriveKeys(secrets, "mac");
  return {
    uuid: () => crypto.randomUUID(),
    randomId,
    digest: (text) => hash("sha256", text, "base64url").slice(0, 22),
    mac: (text) => macUnder(keys[0], text),
    isMacOf: (text, mac) => keys.some((key) => isSameText(macUnder(key, text), mac)),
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

function macUnder(key: Uint8Array, text: string): string {
  return createHmac("sha256", key).update(text).digest("base64url");
}
