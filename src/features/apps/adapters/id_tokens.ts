import { errors, jwtVerify } from "jose";
import { ActiveKey, type SignerParts } from "../../../adapters/jose/active_key.ts";
import type { Policy } from "../../../domain/policy.ts";
import type { IdTokens } from "../application/id_tokens.ts";

/** Back-Channel Logout section 4 advises two minutes. */
const LOGOUT_LIFETIME_MS = 120_000;

export function createIdTokens(
  parts: SignerParts,
  { issuer, accessTtlMs }: Pick<Policy, "issuer" | "accessTtlMs">,
): IdTokens {
  const { keys, clock } = parts;
  const active = new ActiveKey(parts);
  return {
    sign(type, claims) {
      const now = clock.now();
      const expiresAt = now + (type === "JWT" ? accessTtlMs : LOGOUT_LIFETIME_MS);
      return active.sign(type, {
        iss: issuer,
        ...claims,
        iat: Math.floor(now / 1000),
        exp: Math.floor(expiresAt / 1000),
      });
    },

    async readHint(token) {
      await keys.ensureFresh();
      try {
        const { payload: { aud, sub, sid } } = await jwtVerify(token, async ({ kid }) => {
          const key = await keys.lookUp(String(kid));
          if (!key || key.state === "revoked") throw new errors.JWKSNoMatchingKey();
          return key.cryptoKey;
        }, { issuer, typ: "JWT", algorithms: ["RS256"], clockTolerance: Number.MAX_SAFE_INTEGER });
        return { clientId: String(aud), userId: String(sub), browserId: String(sid) };
      } catch (error) {
        if (error instanceof errors.JOSEError) return null;
        throw error;
      }
    },
  };
}
