import { decodeJwt } from "jose";
import assert from "node:assert/strict";
import { DPOP_ALGORITHMS } from "../../../src/domain/sessions/binding.ts";
import { both, ok, PASSWORD, refused } from "../../support/api.ts";
import { keyHolder } from "../../support/dpop.ts";
import { coreInstance, DAY, instance, MINUTE, SECOND } from "../../support/instance.ts";
import { SERVICE_KEY } from "../../support/service.ts";
import { Visitor } from "../../support/visitor.ts";

const ME = "http://localhost:8000/me";

async function bound(options = {}) {
  const baton = await coreInstance({ serviceKey: SERVICE_KEY, ...options });
  const [owner, thief] = [await keyHolder(baton), await keyHolder(baton)];
  const records = () => baton.stores.audit.list({ type: "token_unproved", limit: 99 });
  return { ...baton, owner, thief, records, tokens: await owner.session() };
}

Deno.test("a proof at login binds the session and its access token, with each algorithm", async () => {
  const baton = await coreInstance();
  for (const alg of DPOP_ALGORITHMS) {
    const holder = await keyHolder(baton, { alg });
    const tokens = ok(await holder.refresh(await holder.session()));
    assert.deepEqual([tokens.tokenType, decodeJwt(tokens.accessToken).cnf], ["DPoP", { jkt: holder.thumbprint }]);
    assert.equal(ok(await holder.me(tokens)).username, "alice");
  }
  const plain = await baton.api.session();
  const { sessions } = ok(await baton.api.get("/sessions", { token: plain.accessToken }));
  assert.deepEqual(sessions.map(({ bound, current }) => bound !== current), Array(6).fill(true));
  assert.equal(decodeJwt(plain.accessToken).cnf, undefined);
});

Deno.test("a thief with both tokens spends nothing, ends nothing, and is recorded once in a while", async () => {
  const { api, owner, thief, tokens, clock, records, stores } = await bound();
  const { refreshToken, accessToken } = tokens;
  await api.signup("mallory");
  const tries = [
    () => api.refresh(tokens),
    () => thief.refresh(tokens, { from: "203.0.113.9" }),
    () => api.me(tokens),
    () => thief.me(tokens),
    () => api.get("/me", { headers: { Authorization: `DPoP ${accessToken}` } }),
    () => api.get("/me", { headers: { Cookie: `baton_access=${accessToken}` } }),
    () => api.get("/me", { headers: { Cookie: `baton_refresh=${refreshToken}` } }),
    () => api.get("/verify", { token: accessToken }),
    () => api.logout(tokens),
    () => api.post("/logout", { refreshToken }),
    () => thief.call("POST", "/logout", { token: accessToken, json: { refreshToken } }),
  ];
  for (const attempt of tries) refused(await attempt(), 401, "invalid_proof");
  for (const token of [refreshToken, accessToken]) {
    assert.equal((await api.call("POST", "/oauth/revoke", { form: { token } })).body.error, "invalid_dpop_proof");
  }
  const form = { grant_type: "refresh_token", refresh_token: refreshToken };
  assert.equal((await thief.call("POST", "/oauth/token", { form })).body.error, "invalid_dpop_proof");
  ok(await api.post("/login", { username: "mallory", password: PASSWORD, refreshToken }));
  assert.equal((await records()).length, 1);
  assert.equal((await stores.sessions.find(refreshToken.split(".")[1])).generation, 0);

  clock.advance(15 * MINUTE);
  refused(await api.get("/me", both(tokens)), 401, "invalid_proof");
  clock.advance(15 * MINUTE);
  refused(await owner.refresh(tokens, { headers: { DPoP: "junk" }, from: "203.0.113.9" }), 401, "invalid_proof");
  assert.equal((await records()).length, 3);
  assert.match((await new Visitor(api).logIn()).text, /Bound to the device.*Refused .*someone at 203\.0\.113\.9/s);

  const next = ok(await owner.refresh(tokens));
  ok(await owner.call("POST", "/logout", { token: next.accessToken }), 204);
  refused(await owner.me(next), 401, "token_revoked");
});

Deno.test("with a proof, a spent token of any age gets the current one, on any network", async () => {
  const { owner, tokens, clock } = await bound({ refreshGrace: "0" });
  let latest = tokens;
  for (let count = 0; count < 12; count++) latest = ok(await owner.refresh(latest));
  clock.advance(3 * DAY);
  assert.equal(ok(await owner.refresh(tokens, { from: "198.51.100.1" })).refreshToken, latest.refreshToken);
});

Deno.test("a proof is for one method, URL and token, works once, and takes no URL from a header", async () => {
  const { api, owner, tokens: { accessToken: token } } = await bound();
  const send = async (proof, headers = {}) =>
    await api.get("/me?x=1", { headers: { Authorization: `DPoP ${token}`, DPoP: await proof, ...headers } });
  const good = await owner.proof("GET", "HTTP://LOCALHOST:8000/%6de?other#part", token);
  ok(await send(good));
  const bad = [
    good,
    owner.proof("POST", ME, token),
    owner.proof("GET", `${ME}/`, token),
    owner.proof("GET", ME),
    owner.proof("GET", ME, `${token}x`),
    owner.proof("GET", ME, token, { jti: undefined }),
    owner.proof("GET", ME, token, { jti: "x".repeat(129) }),
    owner.proof("GET", ME, token, { iat: undefined }),
    owner.proof("GET", ME, token, {}, { typ: "JWT" }),
    owner.proof("GET", ME, token, {}, { jwk: owner.privateJwk }),
    owner.proof("GET", ME, token, {}, { jwk: { kty: "OKP", crv: "Ed25519", x: "AA" } }),
    `${await owner.proof("GET", ME, token)}, ${await owner.proof("GET", ME, token)}`,
    `${btoa(JSON.stringify({ typ: "dpop+jwt", alg: "none" }))}.${good.split(".")[1]}.`,
  ];
  for (const proof of bad) {
    const reply = await send(proof);
    refused(reply, 401, "invalid_proof");
    assert.match(reply.headers.get("WWW-Authenticate"), /^DPoP error="invalid_dpop_proof"/);
  }
  const forged = { "Host": "evil.test", "X-Forwarded-Host": "evil.test", "X-Forwarded-Uri": "/me" };
  refused(await send(owner.proof("GET", "http://evil.test/me", token), forged), 401, "invalid_proof");
  refused(await owner.me(await api.session()), 401, "invalid_proof");
});

Deno.test("a client whose clock is wrong gets a nonce, at no cost to its token, and any instance takes that for a while", async () => {
  const baton = await bound();
  const { owner, tokens, clock, records } = baton;
  const iat = Math.floor(clock.now() / 1000) - 3600;
  const refusal = await owner.refresh(tokens, { claims: { iat } });
  assert.match(refusal.headers.get("WWW-Authenticate"), /^DPoP error="use_dpop_nonce"/);
  const nonce = refusal.headers.get("DPoP-Nonce");
  const other = await coreInstance({}, baton);
  const next = ok(
    await other.api.post("/refresh", tokens, {
      headers: await owner.headers("POST", "http://localhost:8000/refresh", undefined, { iat, nonce }),
    }),
  );
  assert.equal(next.refreshToken.split(".")[2], "1");
  ok(await owner.me(next, { iat, nonce }));
  refused(await owner.me(next, { iat, nonce: `${nonce}x` }), 401, "invalid_proof");
  clock.advance(90 * SECOND);
  assert.notEqual((await owner.me(next, { iat, nonce })).headers.get("DPoP-Nonce") ?? nonce, nonce);
  assert.equal((await owner.me(next, { nonce: "stale" })).status, 200);
  assert.deepEqual(await records(), []);
});

Deno.test("a new password keeps the binding, and a proof does not bind a session that was opened without", async () => {
  const { api, owner, thief, tokens } = await bound();
  const plain = await api.session("bob");
  const taken = ok(await thief.refresh(plain));
  assert.equal(taken.tokenType, "DPoP");
  ok(await api.refresh(taken));

  const json = { currentPassword: PASSWORD, newPassword: `${PASSWORD}!` };
  const changed = ok(await owner.call("POST", "/me/password", { token: tokens.accessToken, json }));
  refused(await api.refresh(changed), 401, "invalid_proof");
  ok(await owner.me(changed));
  const byCookie = { username: "bob", password: PASSWORD, transport: "cookie" };
  refused(await owner.call("POST", "/login", { json: byCookie }), 400, "invalid_request");
});

Deno.test("/verify checks the proof against the proxy's request, at an origin that is set, and reads no store", async () => {
  const { api, owner, tokens: { accessToken: token }, stores } = await bound({ allowedOrigins: ["https://app.test"] });
  const ask = async (method, url, host = "app.test") =>
    (await api.get("/verify", {
      headers: {
        ...await owner.headers(method, url, token),
        "X-Forwarded-Method": "PUT",
        "X-Forwarded-Uri": "/posts/1?a=b",
        "X-Forwarded-Host": host,
      },
    })).status;
  assert.equal(await ask("PUT", "https://app.test/posts/1"), 200);
  stores.sessions.find = stores.users.findById = stores.throttles.take = () => assert.fail("a store was read");
  assert.deepEqual([
    await ask("PUT", "https://app.test/posts/1"),
    await ask("GET", "https://app.test/posts/1"),
    await ask("PUT", "https://app.test/posts/2"),
    await ask("PUT", "https://evil.test/posts/1", "evil.test"),
    await ask("PUT", "http://localhost:8000/posts/1"),
  ], [200, 401, 401, 401, 401]);
});

Deno.test("introspection tells of the binding, and an application's own DPoP token leaves the decision to the cookies", async () => {
  const { api, owner, tokens } = await bound();
  const told = ok(
    await api.call("POST", "/oauth/introspect", { token: SERVICE_KEY, form: { token: tokens.accessToken } }),
  );
  assert.deepEqual([told.active, told.token_type, told.cnf], [true, "DPoP", { jkt: owner.thumbprint }]);
  const headers = { ...await api.cookieSession("bob"), Authorization: "DPoP theirs" };
  for (const path of ["/me", "/verify"]) assert.equal((await api.get(path, { headers })).status, 200);
});

Deno.test("a proof is good under an issuer whose path is also a route's", async () => {
  const baton = await instance({ issuer: "https://example.test/login" });
  assert.equal((await (await keyHolder(baton, { base: "https://example.test/login" })).session()).tokenType, "DPoP");
});
