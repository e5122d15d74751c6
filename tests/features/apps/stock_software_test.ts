import assert from "node:assert/strict";
import { readPage } from "../../seams/visits/page.ts";
import { ok, PASSWORD, refused } from "../../support/api.ts";
import { MINUTE } from "../../support/instance.ts";
import { SERVICE_KEY } from "../../support/service.ts";
import { headingOf, Visitor } from "../../support/visitor.ts";
import { guarded } from "../factors/support.ts";
import { ADA } from "../mail/support.ts";
import { addApp, answerOf, appAt, CALLBACK, ISSUER, oauthRefused, withApp } from "./support.ts";

const NO_PKCE = { code_challenge: undefined, code_challenge_method: undefined };
const withoutPkce = async (app, visitor) => app.redeem(await app.code(visitor, NO_PKCE), { code_verifier: undefined });

Deno.test("a new app with a secret does without PKCE until it has used it, and the audit trail has the moment", async () => {
  const { app, alice, stores } = await withApp();
  ok(await withoutPkce(app, alice));
  const [earlier, unredeemed] = [await app.code(alice, NO_PKCE), await app.code(alice)];
  oauthRefused(await app.redeem(unredeemed, { code_verifier: "w".repeat(43) }), "invalid_grant");
  ok(await withoutPkce(app, alice));
  const [tokens] = await Promise.all([app.logIn(alice), app.logIn(alice)]);
  ok(await app.refresh(tokens));
  assert.match(answerOf(await alice.go(app.url(NO_PKCE))).error_description, /code_challenge is required/);
  oauthRefused(await app.redeem(earlier, { code_verifier: undefined }), "invalid_grant");
  const records = await stores.audit.list({ type: "client_changed", limit: 9 });
  assert.deepEqual(records.map(({ detail }) => detail), ["Wiki: has used PKCE, and now has to", "Wiki: created"]);
});

Deno.test("a choice about PKCE is fixed, a public app always needs it, and a restart forgets nothing", async () => {
  const apps = { wiki: { clientSecret: "a-secret-that-was-chosen", redirectUris: [CALLBACK] } };
  const baton = await withApp({ name: "Never", pkce: false }, { apps });
  const { app: never, alice } = baton;
  const declared = appAt(baton.api, { clientId: "wiki", ...apps.wiki });
  for (const app of [never, declared]) await app.logIn(alice);
  await guarded({ apps }, baton);
  ok(await withoutPkce(never, alice));
  for (
    const app of [
      declared,
      await addApp(baton, { name: "Always", pkce: true }),
      await addApp(baton, { name: "Phone", public: true }),
    ]
  ) {
    assert.equal(answerOf(await alice.go(app.url(NO_PKCE))).error, "invalid_request");
  }
});

Deno.test("form_post carries a code or an error, and what the app sent stays text", async () => {
  const { app, alice } = await withApp();
  const posted = async (fields) => {
    const reply = await alice.go(app.url({ response_mode: "form_post", state: '"><script>', ...fields }));
    assert.doesNotMatch(reply.text + reply.headers.get("Content-Security-Policy"), /"><script>|form-action/);
    const [{ action, inputs }] = readPage(reply.url, reply).forms;
    assert.equal(action, CALLBACK);
    return Object.fromEntries(inputs.map(({ name, value }) => [name, value]));
  };
  const { code, ...rest } = await posted({});
  assert.deepEqual(rest, { state: '"><script>', iss: ISSUER });
  ok(await app.redeem(code));
  assert.equal((await posted({ response_type: "token" })).error, "unsupported_response_type");
  assert.equal(answerOf(await alice.go(app.url({ response_mode: "fragment" }))).error, "invalid_request");
  await app.change({ roles: ["admin"] });
  assert.equal((await posted({})).error, "access_denied");
});

Deno.test("an admin's claims go into the ID token and userinfo with profile, and RSA comes first in the key set", async () => {
  const { app, alice, patch, api } = await withApp();
  await patch("alice", { claims: { policy: "readonly" } });
  for (const [scope, policy] of [["openid profile", "readonly"], ["openid", undefined]]) {
    const tokens = await app.logIn(alice, { scope });
    assert.deepEqual([tokens.id.policy, ok(await app.userInfo(tokens)).policy], [policy, policy]);
  }
  assert.deepEqual(ok(await api.get("/.well-known/jwks.json")).keys.map(({ kty }) => kty), ["RSA", "OKP"]);
});

Deno.test("the service key and an app that serves the audience see a public app's access token, and its end", async () => {
  const audience = "https://api.test";
  const baton = await withApp({ public: true, consent: false, audience }, { serviceKey: SERVICE_KEY });
  const [server, other] = [await addApp(baton, { name: "API", audience }), await addApp(baton, { name: "Other" })];
  const service = { post: (path, form) => baton.api.call("POST", path, { form, token: SERVICE_KEY }) };
  const ask = (token) =>
    Promise.all([service, server, other].map(async (one) => ok(await one.post("/oauth/introspect", { token })).active));
  const tokens = await baton.app.logIn(baton.alice);
  assert.deepEqual([await ask(tokens.access_token), await ask(tokens.refresh_token)], [[true, true, false], [
    false,
    false,
    false,
  ]]);
  await baton.alice.go("/account/logout", {});
  assert.deepEqual(await ask(tokens.access_token), [false, false, false]);
});

Deno.test("a public app skips consent only while all its redirect URIs are https", async () => {
  const { app, alice } = await withApp({ public: true, consent: false });
  await app.logIn(alice);
  for (const uri of ["http://localhost/done", "com.example.app:/done"]) {
    assert.equal(
      refused(await app.change({ redirectUris: [CALLBACK, uri] }), 400, "invalid_request").errors[0].field,
      "consent",
    );
  }
  ok(await app.change({ consent: true }));
  assert.equal(headingOf(await alice.go(app.url())), "Log in to Wiki?");
});

Deno.test("a user with no confirmed address may add one on the way to an app that asks, or skip it", async () => {
  const { app, alice, link, clock, api, stores } = await withApp();
  const url = app.url({ scope: "openid email" });
  assert.ok(answerOf(await alice.go(app.url({ scope: "openid email", prompt: "none" }))).code);
  const page = await alice.go(url);
  assert.ok(answerOf(await alice.go(readPage(page.url, page).links[0].href)).code);

  clock.advance(6 * MINUTE);
  const login = await alice.submit(page, { email: ADA });
  const waiting = await alice.submit(await alice.submit(login, { username: "alice", password: PASSWORD }), {
    email: ADA,
  });
  const [confirmed] = readPage(waiting.url, waiting).links;
  assert.equal((await alice.go(confirmed.href)).url.pathname, "/account/add-address");
  const phone = new Visitor(api);
  const verified = await phone.submit(await phone.go(`/account/verify?token=${await link()}`));
  assert.match(verified.text, /go back there/);
  const { code } = answerOf(await alice.go(readPage(verified.url, verified).links[0].href));
  assert.equal(ok(await app.userInfo(ok(await app.redeem(code)))).email, ADA);

  await alice.go("/account/add-address", { email: "thief@example.com" });
  assert.equal((await stores.users.findByKey("alice")).pendingEmail, null);

  const mailless = await withApp({}, { sendMail: undefined });
  await mailless.app.logIn(mailless.alice, { scope: "openid email" });
});

Deno.test("the login page names the app that is asking", async () => {
  const { app, stranger } = await withApp({ name: "<b>Wiki" });
  assert.match((await stranger.go(app.url())).text, /To continue to &lt;b&gt;Wiki/);
  assert.doesNotMatch((await stranger.go("/account/login")).text, /To continue/);
});
