// A key is `bak1_`, 22 random characters, a tag of 10, its owner's id and a checksum. The tag lets a made-up key be
// refused without a look at any user.
import type { Needs } from "../../../application/ports/ports.ts";
import { KEY_PREFIX, looksLikeKey, withChecksum } from "../../../domain/api_key.ts";

export interface KeyTextPorts {
  /** Random, and stored, so that keys outlast a change of the server's secret. It opens nothing. */
  keySalt(): Promise<string>;
  /** Both ways, between a text and base64url. */
  base64: { encode(text: string): string; decode(encoded: string): string };
}

type TextPorts = KeyTextPorts & Needs<"crypto">;

/** Of instances that race to make it, one wins. */
export async function loadKeySalt({ tickets, crypto }: Needs<"tickets" | "crypto">): Promise<string> {
  const hash = "api key salt";
  const found = await tickets.find(hash);
  if (found) return found.payload as string;
  await tickets.add({
    hash,
    purpose: "salt",
    expiresAt: Number.MAX_SAFE_INTEGER,
    owner: null,
    payload: crypto.randomId(),
  });
  return loadKeySalt({ tickets, crypto });
}

export async function newKeyText(ports: TextPorts, userId: string): Promise<string> {
  const [secret, owner] = [ports.crypto.randomId(), ports.base64.encode(userId)];
  return withChecksum(KEY_PREFIX + secret + await tagOf(ports, secret + owner) + owner);
}

/** Undefined unless this Baton has made the key. */
export async function ownerIdOf(ports: TextPorts, key: string): Promise<string | undefined> {
  if (!looksLikeKey(key)) return undefined;
  const [, secret, tag, owner] = /^bak1_(.{22})(.{10})(.*).{8}$/.exec(key)!;
  return tag === await tagOf(ports, secret + owner) ? ports.base64.decode(owner) : undefined;
}

async function tagOf({ crypto, keySalt }: TextPorts, text: string): Promise<string> {
  return crypto.digest(`${await keySalt()} ${text}`).slice(0, 10);
}
