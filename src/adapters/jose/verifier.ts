import {
  decodeJwt,
  decodeProtectedHeader,
  errors,
  jwtVerify,
  type JWTVerifyOptions,
  type ProtectedHeaderParameters,
} from "jose";
import type { AccessTokenVerifier, VerifiedToken } from "../../application/ports/access_tokens.ts";
import { SIGNING_ALGORITHMS } from "../../domain/policy.ts";
import { revocationIds } from "../../domain/sessions/revocation.ts";
import { fromPayload, type Payload, TOKEN_TYPE, type TokenScope } from "./claims.ts";
import type { PublicKeys } from "./public_keys.ts";
import { TokenCache } from "./token_cache.ts";

const MAX_TOKEN_LENGTH = 8192;

type Signed = Omit<VerifiedToken, "keyState"> & { token: string; keyId: string };

/** Remembers which tokens had a good signature. Nothing that can change is remembered: not expiry, not the key's state. */
export class JoseVerifier implements AccessTokenVerifier {
  readonly #keys: PublicKeys;
  readonly #audience: string;
  readonly #options: JWTVerifyOptions;
  readonly #signed = new TokenCache<Signed>((token) =>
    signedOf(token, payloadOf(token), String(this.#headerOf(token).kid))
  );
  #latestHeader: { encoded: string; decoded: ProtectedHeaderParameters } = { encoded: "", decoded: {} };

  constructor(keys: PublicKeys, { issuer, audience }: TokenScope) {
    this.#keys = keys;
    this.#audience = audience;
    this.#options = {
      issuer,
      typ: TOKEN_TYPE,
      algorithms: [...SIGNING_ALGORITHMS],
      // Time is judged by `checkAccessToken`: an expired token still has to name its session.
      clockTolerance: Number.MAX_SAFE_INTEGER,
    };
  }

  async verify(token: string): Promise<VerifiedToken | null> {
    if (token.length > MAX_TOKEN_LENGTH) return null;
    if (!this.#keys.isFresh()) await this.#keys.ensureFresh();
    return this.#withKeyState(this.#signed.get(token) ?? await this.#checkSignature(token)) ?? null;
  }

  recall(token: string): VerifiedToken | undefined {
    const signed = token.length <= MAX_TOKEN_LENGTH && this.#signed.get(token);
    return signed && this.#keys.isFresh() ? this.#withKeyState(signed) : undefined;
  }

  #withKeyState(signed: Signed | null): VerifiedToken | undefined {
    const key = signed && this.#keys.get(signed.keyId);
    if (key) {
      return { claims: signed.claims, notBefore: signed.notBefore, revokedBy: signed.revokedBy, keyState: key.state };
    }
  }

  async #checkSignature(token: string): Promise<Signed | null> {
    // The key is found here and not by a resolver, for which jose would deep-copy the header of every token.
    const { kid, alg } = this.#headerOf(token);
    const key = typeof kid === "string" ? this.#keys.get(kid) ?? await this.#keys.lookUp(kid) : undefined;
    // RFC 8725 section 3.1: a key is used with one algorithm, whatever the header says.
    if (!key || key.algorithm !== alg) return null;
    try {
      const { payload } = await jwtVerify<Partial<Payload>>(token, key.cryptoKey, this.#options);
      const signed = signedOf(token, payload, key.id);
      if (!signed || (!signed.claims.app && ![payload.aud].flat().includes(this.#audience))) return null;
      this.#signed.offer(signed);
      return signed;
    } catch (error) {
      if (error instanceof errors.JOSEError) return null;
      throw error;
    }
  }

  /** All the tokens of one key have the same header, so the latest is kept. */
  #headerOf(token: string): ProtectedHeaderParameters {
    const encoded = token.slice(0, token.indexOf("."));
    if (encoded === this.#latestHeader.encoded) return this.#latestHeader.decoded;
    try {
      this.#latestHeader = { encoded, decoded: decodeProtectedHeader({ protected: encoded }) };
      return this.#latestHeader.decoded;
    } catch {
      return {};
    }
  }
}

function signedOf(token: string, payload: Partial<Payload>, keyId: string): Signed | undefined {
  const claims = fromPayload(payload);
  if (!claims) return undefined;
  const notBefore = Math.max(claims.issuedAt, (payload.nbf ?? 0) * 1000);
  return { token, claims, notBefore, keyId, revokedBy: revocationIds(claims, keyId) };
}

/** Only for a token that jose has checked before. Its own decoder takes three times as long over plain ASCII. */
function payloadOf(token: string): Partial<Payload> {
  const encoded = token.slice(token.indexOf(".") + 1, token.lastIndexOf("."));
  const json = /[-_]/.test(encoded) ? undefined : atob(encoded);
  return json === undefined || /[\x80-\xff]/.test(json) ? decodeJwt(token) : JSON.parse(json);
}
