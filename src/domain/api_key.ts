import { BatonError } from "./errors.ts";

export const KEY_PREFIX = "bak1_";

/** The `amr` of a token that an API key was traded for. Its `sid` is the key's id. */
export const BY_KEY = "key";

export function isByKey({ amr }: { amr?: readonly string[] }): boolean {
  return amr?.[0] === BY_KEY;
}

/** A key ends in the CRC-32 of the rest, by which a secret scanner can tell it from other text. */
export function withChecksum(text: string): string {
  let crc = ~0;
  for (const character of text) {
    crc ^= character.charCodeAt(0);
    for (let bit = 0; bit < 8; bit++) crc = crc >>> 1 ^ (crc & 1 ? 0xedb88320 : 0);
  }
  return text + (~crc >>> 0).toString(16).padStart(8, "0");
}

export function looksLikeKey(text: string): boolean {
  return /^bak1_[\w-]{42,128}$/.test(text) && withChecksum(text.slice(0, -8)) === text;
}

export function invalidKey(): BatonError {
  return new BatonError("invalid_token", "The API key is wrong, expired or deleted, or its account is disabled.");
}

export function notForKeys(): BatonError {
  return new BatonError("forbidden", "An API key cannot do this. Log in instead.");
}
