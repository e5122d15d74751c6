// The cases of the OpenID Foundation's RP-initiated and back-channel logout plans, by their names there.
import assert from "node:assert/strict";
import { createLocalJWKSet, decodeJwt, decodeProtectedHeader, jwtVerify } from "jose";
import { logoutNotice } from "../../../src/features/apps/application/logout_notices.ts";
import { ok, refused } from "../../support/api.ts";
import { type Instance, instance, MINUTE } from "../../support/instance.ts";
import { headingOf, Visitor } from "../../support/visitor.ts";
import { answerOf, assertEnded, ISSUER, withApp } from "./support.ts";

const BYE = "https://app.test/bye";
const logoutUrl = (fields: Record<string, string>) => `/oauth/logout?${new URLSearchParams(fields)}`;

async function loggedIn(terms = {}) {
  const baton = await withApp({ logoutUris: [BYE], ...terms });
  const tokens = await baton.app.logIn(baton.alice);
  return { ...baton, tokens, hint: tokens.id_token as string };
}

/** The notices that are due, as the app would get them. */
async function notices({ ports, stores }: Instance) {
  const due = (await stores.outbox.list(99)).filter(({ kind }) => kind === "logout");
  const sent = await Promise.all(
    due.map(({ sealedPayload }) => logoutNotice(ports, JSON.parse(ports.crypto.unseal(sealedPayload)!))),
  );
  return sent.map((notice) => notice!);
}

Deno.test("rp-initiated-logout-discovery-endpoint-verification, backchannel-logout-discovery-endpoint-verification", async () => {
  assert.partialDeepStrictEqual(ok(await (await instance()).api.get("/.well-known/openid-configuration")), {
    end_session_endpoint: `${ISSUER}/oauth/logout`,
    backchannel_logout_supported: true,
  });
});

Deno.test("rp-initiated-logout, -no-state: with its ID token, an app logs the browser out and gets it back", async () => {
  for (const state of ["a b&c", ""]) {
    const { app, alice, tokens, hint } = await loggedIn();
    const fields = { id_token_hint: hint, post_logout_redirect_uri: BYE, state };
    const { url } =
      await (state ? alice.go(logoutUrl(fields)) : alice.go("/oauth/logout", fields, { Origin: "https://app.test" }));
    assert.equal(url.href, state ? `${BYE}?state=a%20b%26c` : BYE);
    assert.equal(answerOf(await alice.go(app.url({ prompt: "none" }))).error, "login_required");
    await assertEnded(app, tokens);
  }
});

Deno.test("these logouts ask the user first, and never redirect", async (t) => {
  const { app, alice, hint } = await loggedIn();
  const [header, payload, signature] = hint.split(".");
  const unsigned = `${btoa('{"alg":"none"}').replaceAll("=", "")}.${payload}.`;
  const forged = [
    header,
    Buffer.from(JSON.stringify({ ...decodeJwt(hint), sub: "x" })).toString("base64url"),
    signature,
  ].join(".");
  const cases: [string, Record<string, string>, number][] = [
    ["bad-post-logout-redirect-uri", { id_token_hint: hint, post_logout_redirect_uri: "https://evil.test/" }, 400],
    [
      "query-added-to-post-logout-redirect-uri",
      { id_token_hint: hint, post_logout_redirect_uri: `${BYE}?foo=bar` },
      400,
    ],
    ["modified-id-token-hint", { id_token_hint: unsigned, post_logout_redirect_uri: BYE }, 400],
    ["bad-id-token-hint", { id_token_hint: forged, post_logout_redirect_uri: BYE }, 400],
    ["no-id-token-hint", { post_logout_redirect_uri: BYE }, 400],
    ["no-params", {}, 200],
    ["only-state", { state: "s" }, 200],
  ];
  for (const [name, fields, status] of cases) {
    await t.step(`rp-initiated-logout-${name}`, async () => {
      await alice.logIn();
      const page = await alice.go(logoutUrl(fields));
      assert.deepEqual([page.status, headingOf(page)], [status, "Log out"]);
      assert.ok(await app.code(alice));
      assert.match((await alice.submit(page)).text, /You are logged out/);
      assert.equal(await alice.me(), undefined);
    });
  }
});

Deno.test("rp-initiated-logout-no-post-logout-redirect-uri: it ends on a page that says so", async () => {
  const { alice, hint } = await loggedIn();
  assert.match((await alice.go(logoutUrl({ id_token_hint: hint }))).text, /You are logged out/);
  assert.equal(await alice.me(), undefined);
});

Deno.test("another browser's ID token logs no one out unasked", async () => {
  const { stranger, hint } = await loggedIn();
  await stranger.logIn("bob");
  const page = await stranger.go(logoutUrl({ id_token_hint: hint, post_logout_redirect_uri: BYE }));
  assert.equal((await stranger.me()).username, "bob");
  assert.equal((await stranger.submit(page)).url.href, BYE);
});

Deno.test("backchannel-rp-initiated-logout: the app gets one logout token, which is no ID token", async () => {
  const baton = await loggedIn({ backchannelLogoutUri: "https://app.test/told" });
  const { api, app, alice, tokens, hint, clock, ports } = baton;
  ports.outboxWorker.wake = () => {};
  await app.logIn(alice);
  await alice.go(logoutUrl({ id_token_hint: hint }));
  const [{ uri, token }, ...more] = await notices(baton);
  const keys = createLocalJWKSet(ok(await api.get("/.well-known/jwks.json")));
  const expected = { issuer: ISSUER, audience: app.clientId, typ: "logout+jwt", requiredClaims: ["jti", "iat", "exp"] };
  const { payload } = await jwtVerify(token, keys, { ...expected, currentDate: new Date(clock.now()) });
  assert.deepEqual([uri, more, payload.sub, payload.sid, payload.nonce], [
    "https://app.test/told",
    [],
    tokens.id.sub,
    tokens.id.sid,
    undefined,
  ]);
  assert.deepEqual(payload.events, { "http://schemas.openid.net/event/backchannel-logout": {} });
  assert.equal((await alice.go(logoutUrl({ id_token_hint: token }))).status, 400);
});

Deno.test("a grant ends with the browser's session unless it has offline_access, and logging in again ends neither", async () => {
  const { app, alice, tokens } = await loggedIn();
  const offline = await app.logIn(alice, { scope: "openid offline_access" });
  await alice.logIn();
  const renewed = ok(await app.refresh(tokens));
  await alice.go("/account/logout", {});
  await assertEnded(app, renewed);
  ok(await app.userInfo(ok(await app.refresh(offline))));
});

Deno.test("a login form that is sent twice leaves the browser its apps, and its logout still ends them", async () => {
  for (const isParallel of [false, true]) {
    const { api, app, alice, tokens } = await loggedIn();
    const lost = new Visitor(api);
    alice.cookies.forEach((value, name) => lost.cookies.set(name, value));
    await Promise.all([isParallel ? lost.logIn() : await lost.logIn(), alice.logIn()]);
    const renewed = ok(await app.refresh(tokens));
    await alice.go("/account/logout", {});
    await assertEnded(app, renewed);
    assert.equal(await lost.me(), undefined);
  }
});

Deno.test("the theft of a browser's cookies ends even the offline grants that were made with them", async () => {
  const { api, app, alice, clock } = await loggedIn();
  const offline = await app.logIn(alice, { scope: "openid offline_access" });
  const stolen = { refreshToken: alice.cookies.get("baton_refresh")! };
  ok(await api.refresh(stolen));
  clock.advance(MINUTE);
  refused(await api.refresh(stolen), 401, "refresh_token_reused");
  await assertEnded(app, offline);
});

Deno.test("a login with cookies that a thief has renewed shows the theft, and inherits none of the thief's grants", async () => {
  const { api, app, alice, clock, stores } = await loggedIn();
  const offline = await app.logIn(alice, { scope: "openid offline_access" });
  ok(await api.refresh(ok(await api.refresh({ refreshToken: alice.cookies.get("baton_refresh")! }))));
  clock.advance(MINUTE);
  await alice.logIn();
  await assertEnded(app, offline);
  assert.deepEqual(
    [(await alice.me()).username, (await stores.audit.list({ type: "token_reused", limit: 9 })).length],
    ["alice", 1],
  );
});

Deno.test("an app can change to EdDSA, with a published key of its own, and its older ID tokens still log out", async () => {
  const { api, app, alice, hint, stores } = await loggedIn();
  assert.deepEqual(await stores.eddsaIdKeys.list(), []);
  assert.match(refused(await app.change({ idTokenAlg: "none" }), 400, "invalid_request").detail, /RS256 or EdDSA/);
  assert.equal(ok(await app.change({ idTokenAlg: "EdDSA" })).idTokenAlg, "EdDSA");
  const { id_token: token, access_token } = await app.logIn(alice);
  const keys = createLocalJWKSet(ok(await api.get("/.well-known/jwks.json")));
  const { protectedHeader } = await jwtVerify(token, keys, {
    audience: app.clientId,
    currentDate: new Date(decodeJwt(token).iat * 1000),
  });
  assert.equal(protectedHeader.alg, "EdDSA");
  assert.notEqual(protectedHeader.kid, decodeProtectedHeader(access_token).kid);
  assert.match((await alice.go(logoutUrl({ id_token_hint: hint }))).text, /You are logged out/);
  await alice.logIn();
  const { id_token: next } = await app.logIn(alice);
  assert.match((await alice.go(logoutUrl({ id_token_hint: next }))).text, /You are logged out/);
});
