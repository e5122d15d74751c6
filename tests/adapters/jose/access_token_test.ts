import assert from "node:assert/strict";
import * as fc from "fast-check";
import {
  base64url,
  createLocalJWKSet,
  decodeJwt,
  decodeProtectedHeader,
  exportJWK,
  generateKeyPair,
  importJWK,
  jwtVerify,
  SignJWT,
} from "jose";
import { signerFor } from "../../../src/adapters/jose/compact.ts";
import { JoseKeyVault } from "../../../src/adapters/jose/key_vault.ts";
import { TokenCache } from "../../../src/adapters/jose/token_cache.ts";
import { SIGNING_ALGORITHMS } from "../../../src/domain/policy.ts";
import { both, ok, refused } from "../../support/api.ts";
import { coreInstance, DAY, MINUTE } from "../../support/instance.ts";
import { SECRET } from "../../support/service.ts";

/** A session, and the means to sign variations of its token with the real key. */
async function forger() {
  const baton = await coreInstance();
  const tokens = await baton.api.session();
  const [key] = await baton.stores.keys.list();
  const realKey = await importJWK((await new JoseKeyVault([SECRET]).open(key.sealedPrivateKey)).privateJwk, "EdDSA");
  const [claims, header] = [decodeJwt(tokens.accessToken), decodeProtectedHeader(tokens.accessToken)];
  const sign = (changedClaims = {}, changedHeader = {}, signingKey = realKey) =>
    new SignJWT({ ...claims, ...changedClaims }).setProtectedHeader({ alg: "EdDSA", ...header, ...changedHeader }).sign(
      signingKey,
    );
  return { ...baton, tokens, key, claims, header, sign };
}

for (const signingAlg of SIGNING_ALGORITHMS) {
  Deno.test(`an ${signingAlg} token has RFC 9068's form and verifies against the published keys`, async () => {
    const { api, clock } = await coreInstance({ signingAlg });
    const tokens = await api.session();
    const keySet = ok(await api.get("/.well-known/jwks.json"));
    assert.ok(keySet.keys.every((key: object) => !("d" in key)));
    const { payload, protectedHeader } = await jwtVerify(tokens.accessToken, createLocalJWKSet(keySet), {
      typ: "at+jwt",
    });
    assert.equal(protectedHeader.alg, signingAlg);
    const { id, sessionId } = ok(await api.me(tokens));
    const { jti, ver, ...rest } = payload;
    assert.ok(typeof jti === "string" && typeof ver === "number");
    const iat = clock.now() / 1000;
    assert.deepEqual(rest, {
      iss: "http://localhost:8000",
      aud: "baton",
      amr: ["pwd"],
      auth_time: rest.iat,
      sub: id,
      client_id: "baton",
      iat,
      exp: iat + 900,
      sid: sessionId,
      username: "alice",
      roles: ["user"],
      permissions: [],
    });
  });
}

Deno.test("a forged token is refused, never renewed, and logs no one out", async (t) => {
  const { api, clock, tokens, key, claims, header, sign } = await forger();
  const encode = (value: object) => base64url.encode(JSON.stringify(value));
  const [head, body, signature] = tokens.accessToken.split(".");
  const other = await generateKeyPair("EdDSA");
  const forgeries = {
    "alg none": `${encode({ ...header, alg: "none" })}.${body}.`,
    "HS256 keyed by the public key": await sign({}, { alg: "HS256" }, base64url.decode(key.publicJwk.x)),
    "another algorithm": await sign({}, { alg: "ES256" }, (await generateKeyPair("ES256")).privateKey),
    "another key": await sign({}, {}, other.privateKey),
    "a key of its own in the header": await sign(
      {},
      { kid: undefined, jwk: await exportJWK(other.publicKey) },
      other.privateKey,
    ),
    "another issuer": await sign({ iss: "http://localhost:8001" }),
    "another audience": await sign({ aud: "other" }),
    "another type": await sign({}, { typ: "JWT" }),
    "no type": await sign({}, { typ: undefined }),
    "no expiry": await sign({ exp: undefined }),
    "no session": await sign({ sid: undefined }),
    "changed claims": `${head}.${encode({ ...claims, roles: ["admin"] })}.${signature}`,
    "a cut signature": tokens.accessToken.slice(0, -4),
    "a null header": `${base64url.encode("null")}.${body}.${signature}`,
    "an unknown critical header": `${encode({ ...header, crit: ["x"], x: 1 })}.${body}.${signature}`,
    "a refresh token": tokens.refreshToken,
    "rubbish": "é.%.\t.",
  };
  ok(await api.me({ accessToken: await sign() }));
  clock.advance(16 * MINUTE);
  for (const [name, accessToken] of Object.entries(forgeries)) {
    await t.step(name, async () => {
      refused(await api.get("/me", both({ ...tokens, accessToken })), 401, "invalid_token");
      refused(await api.logout({ ...tokens, accessToken }), 401, "invalid_token");
    });
  }
  assert.equal(ok(await api.refresh(tokens)).refreshToken.split(".")[2], "1");
});

Deno.test("an access token is no refresh token", async () => {
  const { api, tokens } = await forger();
  refused(await api.refresh({ refreshToken: tokens.accessToken }), 401, "invalid_refresh_token");
  refused(await api.post("/logout", { refreshToken: tokens.accessToken }), 401, "invalid_refresh_token");
});

Deno.test("expiry is exact, while iat and nbf have five seconds of leeway", async () => {
  const { api, clock, tokens, sign } = await forger();
  const now = clock.now() / 1000;
  for (const claim of ["iat", "nbf"]) {
    ok(await api.me({ accessToken: await sign({ [claim]: now + 5 }) }));
    refused(await api.me({ accessToken: await sign({ [claim]: now + 6 }) }), 401, "invalid_token");
  }
  clock.advance(15 * MINUTE - 1);
  ok(await api.me(tokens));
  clock.advance(1);
  refused(await api.me(tokens), 401, "token_expired");
});

Deno.test("a token that only ends like a known one is not taken for it", async () => {
  const { api, tokens, claims } = await forger();
  ok(await api.me(tokens));
  const [head, , signature] = tokens.accessToken.split(".");
  const accessToken = `${head}.${base64url.encode(JSON.stringify({ ...claims, roles: ["admin"] }))}.${signature}`;
  refused(await api.me({ accessToken }), 401, "invalid_token");
});

Deno.test("the token cache is bounded, and a stream of one-off tokens pushes no busy one out", () => {
  const cache = new TokenCache<{ token: string; isReadAgain?: true }>((token) => ({ token, isReadAgain: true }));
  const tokens = Array.from({ length: 30_000 }, (_, index) => `header.payload.${String(index).padStart(12, "0")}`);
  for (const token of tokens) cache.offer({ token });
  assert.deepEqual(tokens.filter((token) => !cache.get(token)?.isReadAgain), tokens.slice(0, 10_000));
  assert.deepEqual(tokens.filter((token) => cache.get(token.replace("payload", "forged"))), []);
});

Deno.test("a token that is known only by its fingerprint says the same, and dies as any other", async () => {
  const { api, ports, clock } = await coreInstance();
  const small = (await ports.verifier.verify((await api.session()).accessToken))!.claims;
  const large = { ...small, principal: { ...small.principal, claims: { filler: "x".repeat(5000) } } };
  // Large tokens fill the entries quickly, and small ones take the room that they leave.
  for (const [index, claims] of [...Array(1150).fill(large), ...Array(10).fill(small)].entries()) {
    await ports.verifier.verify(await ports.signer.sign({ ...claims, tokenId: String(index) }));
  }
  for (const name of ["bob", "김철수", "José"]) {
    const tokens = await api.session(name);
    const first = ok(await api.me(tokens));
    const recalled = () => ports.verifier.recall(tokens.accessToken)?.claims;
    assert.deepEqual(recalled()?.principal, first);
    assert.notEqual(recalled(), recalled(), "it has an entry, and is not read again");
    await api.logout(tokens);
    refused(await api.me(tokens), 401, "token_revoked");
  }
  const tokens = await api.session();
  ok(await api.me(tokens));
  clock.advance(DAY);
  refused(await api.me(tokens), 401, "token_expired");
});

Deno.test("jose verifies whatever the signer puts together", async () => {
  for (const algorithm of ["EdDSA", "ES256"] as const) {
    const { privateKey, publicKey } = await generateKeyPair(algorithm, { extractable: true });
    const sign = await signerFor(await exportJWK(privateKey), { id: "k", algorithm });
    for (
      const value of await fc.sample(fc.oneof(fc.string({ unit: "binary" }), fc.jsonValue()), { numRuns: 40, seed: 1 })
    ) {
      const { payload, protectedHeader } = await jwtVerify(await sign("at+jwt", { value }), publicKey);
      assert.deepEqual([JSON.stringify(payload), protectedHeader], [JSON.stringify({ value }), {
        alg: algorithm,
        typ: "at+jwt",
        kid: "k",
      }]);
    }
  }
});
