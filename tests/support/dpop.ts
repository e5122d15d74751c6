import { calculateJwkThumbprint, exportJWK, generateKeyPair, SignJWT } from "jose";
import { hash, randomUUID } from "node:crypto";
import { type Api, type CallOptions, ok, PASSWORD, type Tokens } from "./api.ts";

/** A client with a key of its own, which makes its proofs with jose. */
export async function keyHolder(
  { api, clock }: { api: Api; clock: { now(): number } },
  { base = "http://localhost:8000", alg = "Ed25519" } = {},
) {
  const { publicKey, privateKey } = await generateKeyPair(alg, { extractable: true });
  const jwk = await exportJWK(publicKey);
  const proof = (htm: string, htu: string, token?: string, claims: object = {}, header: object = {}) =>
    new SignJWT({
      jti: randomUUID(),
      htm,
      htu,
      iat: Math.floor(clock.now() / 1000),
      ath: token && hash("sha256", token, "base64url"),
      ...claims,
    })
      .setProtectedHeader({ typ: "dpop+jwt", alg, jwk, ...header }).sign(privateKey);
  const headers = async (method: string, url: string, token?: string, claims?: object) => ({
    DPoP: await proof(method, url, token, claims),
    ...token && { Authorization: `DPoP ${token}` },
  });
  const call = async (
    method: string,
    path: string,
    { token, claims, ...options }: CallOptions & { claims?: object } = {},
  ) =>
    api.call(method, path, {
      ...options,
      headers: { ...await headers(method, base + path, token, claims), ...options.headers },
    });
  return {
    thumbprint: await calculateJwkThumbprint(jwk),
    privateJwk: await exportJWK(privateKey),
    proof,
    headers,
    call,
    async session(username = "alice"): Promise<Tokens & { tokenType: string }> {
      await api.signup(username);
      return ok(await call("POST", "/login", { json: { username, password: PASSWORD } }));
    },
    refresh: ({ refreshToken }: Tokens, options?: CallOptions & { claims?: object }) =>
      call("POST", "/refresh", { json: { refreshToken }, ...options }),
    me: ({ accessToken }: Tokens, claims?: object) => call("GET", "/me", { token: accessToken, claims }),
  };
}
