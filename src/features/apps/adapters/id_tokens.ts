import { errors, jwtVerify } from "jose";
import { ActiveKey, type SignerParts } from "../../../adapters/jose/active_key.ts";
import type { Policy } from "../../../domain/policy.ts";
import type { IdTokens } from "../application/id_tokens.ts";
import { ID_TOKEN_ALGORITHMS, type IdTokenAlgorithm } from "../domain/client.ts";

/** Back-Channel Logout section 4 advises two minutes. */
const LOGOUT_LIFETIME_MS = 120_000;

export function createIdTokens(
  parts: Record<IdTokenAlgorithm, SignerParts>,
  { issuer, accessTtlMs }: Pick<Policy, "issuer" | "accessTtlMs">,
): IdTokens {
  const { clock } = parts.RS256;
  const active = { RS256: new ActiveKey(parts.RS256), EdDSA: new ActiveKey(parts.EdDSA) };
  return {
    sign(type, { clientId, idTokenAlg }, claims) {
      const now = clock.now();
      const expiresAt = now + (type === "JWT" ? accessTtlMs : LOGOUT_LIFETIME_MS);
      return active[idTokenAlg].sign(type, {
        iss: issuer,
        ...claims,
        aud: clientId,
        iat: Math.floor(now / 1000),
        exp: Math.floor(expiresAt / 1000),
      });
    },

    async readHint(token) {
      try {
        const { payload: { aud, sub, sid } } = await jwtVerify(token, async ({ kid, alg }) => {
          const { keys } = parts[alg as IdTokenAlgorithm];
          await keys.ensureFresh();
          const key = await keys.lookUp(String(kid));
          if (!key || key.state === "revoked") throw new errors.JWKSNoMatchingKey();
          return key.cryptoKey;
        }, { issuer, typ: "JWT", algorithms: [...ID_TOKEN_ALGORITHMS], clockTolerance: Number.MAX_SAFE_INTEGER });
        return { clientId: String(aud), userId: String(sub), browserId: String(sid) };
      } catch (error) {
        if (error instanceof errors.JOSEError) return null;
        throw error;
      }
    },
  };
}
