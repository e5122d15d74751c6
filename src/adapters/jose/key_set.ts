import { isPublished } from "../../domain/keys/signing_key.ts";
import type { SigningAlgorithm } from "../../domain/policy.ts";
import type { PublicKey } from "./public_keys.ts";

type Jwk = Record<string, string> & { kid: string; alg: SigningAlgorithm };

/**
 * RFC 7517 section 5. The other two members are for Baton's own remote verifier, which accepts no token by those keys
 * but renews one that comes with its refresh token. They are sent only on request.
 */
export interface JwkSet {
  keys: Jwk[];
  retired?: Jwk[];
  revoked?: Jwk[];
}

export function toKeySet(keys: readonly PublicKey[], { history }: { history: boolean }): JwkSet {
  // RSA first: python-jose stops at the first key whose type it does not know.
  const rank = ({ alg }: Jwk): number => Number(alg !== "RS256");
  const published = {
    keys: keys.filter(({ state }) => isPublished(state)).map(toJwk).sort((a, b) => rank(a) - rank(b)),
  };
  if (!history) return published;
  return {
    ...published,
    retired: keys.filter(({ state }) => state === "retired").map(toJwk),
    revoked: keys.filter(({ state }) => state === "revoked").map(toJwk),
  };
}

export function fromKeySet({ keys, retired = [], revoked = [] }: JwkSet): PublicKey[] {
  return ([["active", keys], ["retired", retired], ["revoked", revoked]] as const).flatMap(([state, jwks]) =>
    jwks.map((jwk) => ({ id: jwk.kid, algorithm: jwk.alg, publicJwk: jwk, state }))
  );
}

function toJwk({ publicJwk, id, algorithm }: PublicKey): Jwk {
  return { ...publicJwk, kid: id, alg: algorithm, use: "sig" };
}
