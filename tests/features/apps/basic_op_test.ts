// The cases of the OpenID Foundation's Basic OP and Config OP plans, by their names there. Passing them is no certification.
import assert from "node:assert/strict";
import { createLocalJWKSet, decodeJwt, decodeProtectedHeader, jwtVerify, UnsecuredJWT } from "jose";
import { guarded } from "../factors/support.ts";
import { ADA } from "../mail/support.ts";
import { ok, PASSWORD } from "../../support/api.ts";
import { DAY, MINUTE, SECOND } from "../../support/instance.ts";
import { alertOf, headingOf } from "../../support/visitor.ts";
import { addApp, answerOf, appAt, assertEnded, CALLBACK, ISSUER, oauthRefused, withApp } from "./support.ts";

const LOGIN = { username: "alice", password: PASSWORD };

Deno.test("discovery-endpoint-verification: the document names this issuer, https endpoints, RS256 and public keys", async () => {
  const issuer = "https://login.test";
  const baton = await guarded({ issuer });
  await addApp(baton);
  baton.clock.advance(MINUTE);
  const document = ok(await baton.api.get("/.well-known/openid-configuration"));
  const urls = Object.entries<string>(document).filter(([name]) => /_(endpoint|uri)$/.test(name));
  assert.deepEqual([urls.length, urls.filter(([, url]) => !url.startsWith(`${issuer}/`))], [8, []]);
  assert.deepEqual(
    [document.issuer, document.id_token_signing_alg_values_supported, document.request_uri_parameter_supported],
    [issuer, ["RS256", "EdDSA"], false],
  );
  assert.ok(document.scopes_supported.includes("openid") && document.backchannel_logout_session_supported);
  const { keys } = ok(await baton.api.get("/.well-known/jwks.json"));
  assert.deepEqual(keys.map(({ alg, d }: Record<string, string>) => [alg, d]), [["RS256", undefined], [
    "EdDSA",
    undefined,
  ]]);
});

Deno.test("server, idtoken-signature, idtoken-unsigned: a login gives a signed ID token for this app and nonce", async () => {
  const { api, app, stranger, clock } = await withApp();
  const { code, state } = answerOf(await stranger.submit(await stranger.go(app.url()), LOGIN));
  const reply = await app.redeem(code);
  const tokens = ok(reply);
  assert.deepEqual([state, tokens.token_type, tokens.scope], ["the state", "Bearer", "openid"]);
  assert.equal(reply.headers.get("Cache-Control"), "no-store");
  const keys = createLocalJWKSet(ok(await api.get("/.well-known/jwks.json")));
  const { payload } = await jwtVerify(tokens.id_token, keys, {
    issuer: ISSUER,
    audience: app.clientId,
    algorithms: ["RS256"],
    currentDate: new Date(clock.now()),
  });
  const { id, sessionId } = await stranger.me();
  assert.deepEqual([payload.sub, payload.sid, payload.nonce, payload.amr], [id, sessionId, "the nonce", ["pwd"]]);
  assert.equal(decodeProtectedHeader(tokens.access_token).alg, "EdDSA");
});

Deno.test("these requests all end in tokens", async (t) => {
  const { app, alice } = await withApp();
  for (
    const [name, fields] of Object.entries({
      "ensure-request-without-nonce-succeeds-for-code-flow": { nonce: undefined },
      "scope-address": { scope: "openid address" },
      "scope-phone": { scope: "openid phone" },
      "display-page": { display: "page" },
      "display-popup": { display: "popup" },
      "prompt-none-logged-in": { prompt: "none" },
      "max-age-10000": { max_age: "10000" },
      "ensure-request-with-unknown-parameter-succeeds": { extra: "foobar" },
      "claims-locales": { claims_locales: "se" },
      "ensure-request-with-acr-values-succeeds": { acr_values: "1 2" },
      "claims-essential": { claims: '{"userinfo":{"name":{"essential":true}}}' },
      "ensure-request-with-valid-pkce-succeeds": {},
    })
  ) {
    await t.step(name, async () => {
      const { id, scope } = await app.logIn(alice, fields);
      assert.deepEqual([id.nonce, scope], ["nonce" in fields ? undefined : "the nonce", "openid"]);
    });
  }
});

Deno.test("these requests go back to the app as errors, but only once someone has logged in", async (t) => {
  const { app, alice, stranger } = await withApp({ pkce: true });
  const request = new UnsecuredJWT({ redirect_uri: "https://evil.test/" }).encode();
  for (
    const [name, fields, error] of [
      ["response-type-missing", { response_type: undefined }, "invalid_request"],
      ["unsigned-request-object-supported-correctly-or-rejected-as-unsupported", { request }, "request_not_supported"],
      [
        "request-uri-unsigned-supported-correctly-or-rejected-as-unsupported",
        { request_uri: "https://app.test/r" },
        "request_uri_not_supported",
      ],
      ["the implicit flow", { response_type: "token" }, "unsupported_response_type"],
      ["no challenge", { code_challenge: undefined, code_challenge_method: undefined }, "invalid_request"],
      ["a plain challenge", { code_challenge_method: "plain" }, "invalid_request"],
      ["another audience", { resource: "https://other.test" }, "invalid_target"],
      ["a max_age that is no number", { max_age: "-1" }, "invalid_request"],
    ] as const
  ) {
    await t.step(name, async () => {
      const answer = answerOf(await alice.go(app.url(fields)));
      assert.deepEqual([answer.error, answer.state, answer.code], [error, "the state", undefined]);
      assert.equal(headingOf(await stranger.go(app.url(fields))), "Log in");
    });
  }
  assert.equal(answerOf(await alice.go(`${app.url()}&scope=email`)).error, "invalid_request");
  assert.equal(answerOf(await alice.go(app.url({ prompt: "none login" }))).error, "invalid_request");
});

Deno.test("ensure-registered-redirect-uri, ensure-request-object-with-redirect-uri: any other address gets a page", async () => {
  const { app, alice } = await withApp();
  const request = new UnsecuredJWT({ redirect_uri: CALLBACK }).encode();
  const others = [
    `${CALLBACK}/`,
    `${CALLBACK}?a=1`,
    "https://app.test@evil.test/callback",
    "https://appatest/callback",
    "https://APP.test/callback",
    "javascript:alert(1)",
    undefined,
  ];
  for (
    const fields of [...others.map((redirect_uri) => ({ redirect_uri })), { redirect_uri: others[0], request }, {
      client_id: "baton",
    }]
  ) {
    const page = await alice.go(app.url(fields));
    assert.deepEqual([page.status, page.url.pathname], [400, "/oauth/authorize"]);
    assert.match(alertOf(page), /is not registered/);
  }
});

Deno.test("userinfo-get, userinfo-post-header, userinfo-post-body: each names the ID token's subject", async () => {
  const { api, app, alice } = await withApp();
  const { access_token: token, id: { sub } } = await app.logIn(alice);
  assert.deepEqual(ok(await api.get("/oauth/userinfo", { token })), { sub });
  assert.deepEqual(ok(await api.call("POST", "/oauth/userinfo", { token })), { sub });
  assert.deepEqual(ok(await api.call("POST", "/oauth/userinfo", { form: { access_token: token } })), { sub });
  oauthRefused(await app.userInfo(await app.logIn(alice, { scope: "profile" })), "insufficient_scope", 403);
  oauthRefused(await app.userInfo({ access_token: (await api.session()).accessToken }), "invalid_token", 401);
});

Deno.test("scope-profile, scope-email, scope-all, alternate-happy-flow: a scope gives its claims and no others", async () => {
  const { app, alice, patch } = await withApp();
  const claimsFor = async (scope: string) => {
    const tokens = await app.logIn(alice, { scope, baton_no_email: "true" });
    const { sub: _, ...claims } = ok(await app.userInfo(tokens));
    assert.partialDeepStrictEqual(tokens.id, claims);
    const { email, name } = decodeJwt(tokens.access_token);
    assert.deepEqual([email, name], [claims.email, claims.name]);
    return claims;
  };
  ok(await patch("alice", { name: "Alice Kim", email: ADA }));
  assert.deepEqual(await claimsFor("openid email"), {});
  ok(await patch("alice", { emailVerified: true }));
  const [profile, email] = [{ preferred_username: "alice", name: "Alice Kim" }, { email: ADA, email_verified: true }];
  assert.deepEqual(await claimsFor("openid profile"), profile);
  assert.deepEqual(await claimsFor("email openid"), email);
  assert.deepEqual(await claimsFor("openid profile email address phone groups"), {
    ...profile,
    ...email,
    groups: ["user"],
  });
});

Deno.test("prompt-login, max-age-1: the user logs in again, once, and auth_time shows it", async () => {
  const { app, alice, clock } = await withApp();
  let { id } = await app.logIn(alice);
  for (const fields of [{ prompt: "login" }, { max_age: "1" }, { max_age: "0" }]) {
    clock.advance(2 * SECOND);
    const page = await alice.go(app.url(fields));
    assert.equal(headingOf(page), "Log in");
    assert.equal(headingOf(await alice.go(page.url.searchParams.get("return_to")!)), "Log in");
    const next = decodeJwt(ok(await app.redeem(answerOf(await alice.submit(page, LOGIN)).code)).id_token);
    assert.deepEqual([next.auth_time, next.sid], [id.auth_time + 2, id.sid]);
    id = next;
  }
});

Deno.test("prompt-none-not-logged-in: the app is told, and no page is shown", async () => {
  const { app, stranger } = await withApp();
  assert.equal(answerOf(await stranger.go(app.url({ prompt: "none" }))).error, "login_required");
});

Deno.test("id-token-hint: an ID token, even an expired one, holds the login to its user", async () => {
  const { app, alice, stranger, clock } = await withApp();
  const { id_token: id_token_hint, id } = await app.logIn(alice);
  clock.advance(DAY);
  assert.equal((await app.logIn(alice, { id_token_hint, prompt: "none" })).id.sub, id.sub);
  await stranger.logIn("bob");
  assert.equal(answerOf(await stranger.go(app.url({ id_token_hint, prompt: "none" }))).error, "login_required");
});

Deno.test("login-hint, ui-locales: the login page has the name filled in, as text, and the language asked for", async () => {
  const { app, stranger } = await withApp();
  const page = await stranger.go(app.url({ login_hint: '"><b>', ui_locales: "se ko-KR en" }));
  assert.deepEqual([headingOf(page), page.text.includes('value="&quot;&gt;&lt;b&gt;"')], ["로그인", true]);
  assert.equal(headingOf(await stranger.submit(page, { username: "alice" })), "로그인");
});

Deno.test("codereuse, codereuse-30seconds: a code's second use fails, and ends what the first opened", async () => {
  const { app, alice, clock } = await withApp();
  for (const pause of [0, 30 * SECOND]) {
    const code = await app.code(alice);
    const tokens = ok(await app.redeem(code));
    clock.advance(pause);
    oauthRefused(await app.redeem(code), "invalid_grant");
    await assertEnded(app, tokens);
  }
  assert.ok(await alice.me());
});

Deno.test("ensure-post-request-succeeds: another site's POST becomes a GET", async () => {
  const { app, alice } = await withApp();
  ok(
    await app.redeem(answerOf(await alice.go("/oauth/authorize", app.request(), { Origin: "https://app.test" })).code),
  );
});

Deno.test("server-client-secret-post: the secret may be in the body, and has to be right either way", async () => {
  const { api, app, alice } = await withApp();
  const { clientId, clientSecret } = app;
  const [code, bare] = [await app.code(alice), appAt(api, { clientId, clientSecret: null })];
  oauthRefused(await appAt(api, { clientId, clientSecret: "wrong" }).redeem(code), "invalid_client", 401);
  for (const client_secret of [undefined, "wrong"]) {
    oauthRefused(await bare.redeem(code, { client_secret }), "invalid_client");
  }
  ok(await bare.redeem(code, { client_secret: clientSecret! }));
});

Deno.test("refresh-token: a refresh rotates, keeps auth_time, and works for no other client", async () => {
  const baton = await withApp({ idTokenOnRefresh: true });
  const { app, alice, clock } = baton;
  const other = await addApp(baton, { name: "Other" });
  const first = await app.logIn(alice, { scope: "openid profile" });
  clock.advance(MINUTE);
  oauthRefused(await other.refresh(first), "invalid_grant");
  oauthRefused(await app.refresh(first, { scope: "openid email" }), "invalid_scope");
  const second = ok(await app.refresh(first));
  assert.notEqual(second.refresh_token, first.refresh_token);
  assert.partialDeepStrictEqual(decodeJwt(second.id_token), {
    sub: first.id.sub,
    auth_time: first.id.auth_time,
    iat: first.id.iat + 60,
  });
  assert.equal(ok(await app.refresh(second, { scope: "openid" })).scope, "openid");
  assert.equal(ok(await other.refresh(await other.logIn(alice))).id_token, undefined);
});
