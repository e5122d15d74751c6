import { Buffer } from "node:buffer";
import { createPrivateKey, sign } from "node:crypto";
import { CompactSign, importJWK, type JWK } from "jose";
import type { SigningKey } from "../../domain/keys/signing_key.ts";

/** Gives a JWT with this `typ` and these claims. */
export type Sign = (type: string, payload: object) => string | Promise<string>;

/**
 * WebCrypto hands each signature to another thread, which costs several times what an Ed25519 signature does. So those
 * tokens are put together here. ES256 and RS256 take so long that the other thread is worth it, and are left to jose.
 */
export async function signerFor(
  jwk: JWK,
  { id: kid, algorithm: alg }: Pick<SigningKey, "id" | "algorithm">,
): Promise<Sign> {
  if (alg !== "EdDSA") {
    const key = await importJWK(jwk, alg);
    return (typ, payload) =>
      new CompactSign(Buffer.from(JSON.stringify(payload))).setProtectedHeader({ alg, typ, kid }).sign(key);
  }
  const key = createPrivateKey({ key: jwk, format: "jwk" });
  const headers: Record<string, string> = {};
  return (typ, payload) => {
    const signed = `${headers[typ] ??= encoded({ alg, typ, kid })}.${encoded(payload)}`;
    return `${signed}.${sign(null, Buffer.from(signed), key).toString("base64url")}`;
  };
}

function encoded(value: object): string {
  return Buffer.from(JSON.stringify(value)).toString("base64url");
}
