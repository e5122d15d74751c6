import { calculateJwkThumbprint, decodeProtectedHeader, EmbeddedJWK, type JWK, jwtVerify } from "jose";
import { Buffer } from "node:buffer";
import type { BrowserProofs } from "../application/ports.ts";

export const ALGORITHMS = ["ES256", "RS256"];

export const browserProofs: BrowserProofs = {
  async verify(proof, publicKey) {
    try {
      const header = decodeProtectedHeader(proof);
      const jwk = publicKey === undefined ? header.jwk! : decoded(publicKey);
      const key = await EmbeddedJWK({ alg: header.alg, jwk });
      const { payload: { jti } } = await jwtVerify(proof, key, { typ: "dbsc+jwt", algorithms: ALGORITHMS });
      const { kty, crv, x, y, n, e } = jwk;
      const encoded = Buffer.from(JSON.stringify({ kty, crv, x, y, n, e })).toString("base64url");
      if (typeof jti !== "string" || encoded.length > 2000) return null;
      return { challenge: jti, publicKey: encoded, thumbprint: await calculateJwkThumbprint(jwk) };
    } catch {
      // A malformed key fails in WebCrypto, with errors that are not jose's.
      return null;
    }
  },

  async thumbprintOf(publicKey) {
    try {
      return await calculateJwkThumbprint(decoded(publicKey));
    } catch {
      return null;
    }
  },
};

function decoded(publicKey: string): JWK {
  return JSON.parse(Buffer.from(publicKey, "base64url").toString());
}
