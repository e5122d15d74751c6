import { Buffer } from "node:buffer";
import { createCipheriv, createDecipheriv, randomBytes } from "node:crypto";

// AES-256-GCM, written as base64url of the nonce, the tag and the ciphertext.
const NONCE_BYTES = 12;
const HEAD_BYTES = NONCE_BYTES + 16;

export function seal(text: string, key: Uint8Array): string {
  const nonce = randomBytes(NONCE_BYTES);
  const cipher = createCipheriv("aes-256-gcm", key, nonce);
  const body = [cipher.update(text, "utf8"), cipher.final()];
  return Buffer.concat([nonce, cipher.getAuthTag(), ...body]).toString("base64url");
}

export function unseal(sealed: string, key: Uint8Array): string | null {
  const bytes = Buffer.from(sealed, "base64url");
  if (bytes.length < HEAD_BYTES) return null;
  try {
    const decipher = createDecipheriv("aes-256-gcm", key, bytes.subarray(0, NONCE_BYTES));
    decipher.setAuthTag(bytes.subarray(NONCE_BYTES, HEAD_BYTES));
    return Buffer.concat([decipher.update(bytes.subarray(HEAD_BYTES)), decipher.final()]).toString();
  } catch {
    return null;
  }
}
