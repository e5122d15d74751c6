import assert from "node:assert/strict";
import { decodeJwt } from "jose";
import { AS_ADMIN } from "../mail/support.ts";
import { ok, PASSWORD, refused } from "../../support/api.ts";
import { DAY, instance, MINUTE, SECOND } from "../../support/instance.ts";
import { SERVICE_KEY } from "../../support/service.ts";
import { headingOf } from "../../support/visitor.ts";
import { addApp, answerOf, appAt, assertEnded, CALLBACK, ISSUER, oauthRefused, withApp } from "./support.ts";

const ROLES = { admin: ["*"], user: [], staff: [] };
const PUBLIC = { public: true, name: "Phone" };

Deno.test("a code fails on each condition alone, and is not spent by that", async () => {
  const baton = await withApp();
  const { app, alice, clock } = baton;
  const code = await app.code(alice);
  oauthRefused(await (await addApp(baton, { name: "Other" })).redeem(code), "invalid_grant");
  for (
    const fields of [{ redirect_uri: `${CALLBACK}/` }, { redirect_uri: undefined }, { code_verifier: undefined }, {
      code_verifier: "w".repeat(43),
    }]
  ) {
    oauthRefused(await app.redeem(code, fields), "invalid_grant");
  }
  oauthRefused(await app.redeem(code.slice(0, -2)), "invalid_grant");
  ok(await app.redeem(code));
  const [late, orphaned] = [await app.code(alice), await (clock.advance(MINUTE), app.code(alice))];
  oauthRefused(await app.redeem(late), "invalid_grant");
  await alice.go("/account/logout", {});
  oauthRefused(await app.redeem(orphaned), "invalid_grant");
});

Deno.test("of racing uses of a code at most one gets tokens, and they are dead", async () => {
  const { app, alice } = await withApp();
  const code = await app.code(alice);
  const won = (await Promise.all([1, 2, 3].map(() => app.redeem(code)))).filter(({ status }) => status === 200);
  assert.ok(won.length <= 1);
  for (const { body } of won) await assertEnded(app, body);
});

Deno.test("an app may do without PKCE if it is registered so, but a verifier then shows a removed challenge", async () => {
  const { app, alice } = await withApp({ pkce: false });
  const code = await app.code(alice, { code_challenge: undefined, code_challenge_method: undefined });
  oauthRefused(await app.redeem(code), "invalid_grant");
  ok(await app.redeem(code, { code_verifier: undefined }));
  oauthRefused(await app.redeem(await app.code(alice), { code_verifier: undefined }), "invalid_grant");
});

Deno.test("parallel refreshes of a grant get one successor, and a late one ends that grant alone", async () => {
  const { app, alice, clock } = await withApp();
  const [first, sibling] = [await app.logIn(alice), await app.logIn(alice)];
  const next = (await Promise.all([1, 2, 3].map(() => app.refresh(first)))).map((reply) => ok(reply));
  assert.equal(new Set(next.map((tokens) => tokens.refresh_token)).size, 1);
  clock.advance(MINUTE);
  oauthRefused(await app.refresh(first), "invalid_grant");
  await assertEnded(app, next[0]);
  ok(await app.refresh(sibling));
  assert.ok(await alice.me());
});

Deno.test("an app's tokens open none of Baton's own routes, and Baton's are no app's", async () => {
  const { api, app, stranger, admin } = await withApp();
  const own = await admin();
  await stranger.logIn("root");
  const tokens = await app.logIn(stranger);
  const machine = ok(await app.post("/oauth/token", { grant_type: "client_credentials" }));
  for (const token of [tokens.access_token, tokens.id_token, machine.access_token]) {
    for (const path of ["/me", "/admin/users", "/verify", "/me"]) {
      refused(await api.get(path, { token }), 401, "invalid_token");
    }
    ok(await app.userInfo(tokens));
  }
  refused(await api.refresh({ refreshToken: tokens.refresh_token }), 401, "invalid_refresh_token");
  oauthRefused(await appAt(api, { clientId: "baton", clientSecret: null }).refresh(tokens), "invalid_grant");
  oauthRefused(await app.refresh({ refresh_token: own.refreshToken }), "invalid_grant");
  ok(await app.refresh(tokens));
});

Deno.test("an app introspects and revokes its own tokens alone", async () => {
  const baton = await withApp({}, { serviceKey: SERVICE_KEY });
  const { api, app, alice } = baton;
  const [other, phone] = [await addApp(baton, { name: "Other" }), await addApp(baton, PUBLIC)];
  const own = await api.session();
  for (const kind of ["access_token", "refresh_token"]) {
    const tokens = await app.logIn(alice);
    const token = tokens[kind];
    assert.deepEqual(ok(await other.post("/oauth/introspect", { token })), { active: false });
    assert.deepEqual(ok(await api.call("POST", "/oauth/introspect", { form: { token }, token: SERVICE_KEY })), {
      active: false,
    });
    oauthRefused(await phone.post("/oauth/introspect", { token }), "invalid_client");
    ok(await other.post("/oauth/revoke", { token }));
    ok(await api.call("POST", "/oauth/revoke", { form: { token } }));
    assert.partialDeepStrictEqual(ok(await app.post("/oauth/introspect", { token })), {
      active: true,
      client_id: app.clientId,
      scope: "openid",
    });
    ok(await app.post("/oauth/revoke", { token }));
    await assertEnded(app, tokens);
  }
  assert.deepEqual(ok(await app.post("/oauth/introspect", { token: own.accessToken })), { active: false });
  ok(await app.post("/oauth/revoke", { token: own.refreshToken }));
  ok(await api.me(own));
});

Deno.test("client credentials give a confidential app its own scopes, no user and no refresh token", async () => {
  const baton = await withApp({ scopes: ["notes:read", "notes:write"] });
  const ask = (scope?: string, app = baton.app) =>
    app.post("/oauth/token", { grant_type: "client_credentials", scope });
  const tokens = ok(await ask("notes:read"));
  assert.deepEqual([tokens.scope, tokens.refresh_token, decodeJwt(tokens.access_token).sub], [
    "notes:read",
    undefined,
    baton.app.clientId,
  ]);
  oauthRefused(await baton.app.userInfo(tokens), "invalid_token", 401);
  oauthRefused(await ask("admin"), "invalid_scope");
  oauthRefused(await ask(undefined, await addApp(baton, PUBLIC)), "unauthorized_client");
  ok(await baton.app.change({ clientCredentials: false }));
  oauthRefused(await ask(), "unauthorized_client");
});

Deno.test("a user without the app's role gets a page that says so, and losing the role ends the grant", async () => {
  const { api, app, alice } = await withApp({ roles: ["staff"] }, { roles: ROLES });
  const setRoles = async (roles: string[]) =>
    ok(await api.call("PUT", "/admin/users/alice/roles", { json: { roles }, ...AS_ADMIN }));
  const page = await alice.go(app.url());
  assert.deepEqual([page.status, headingOf(page)], [403, "You cannot use Wiki"]);
  assert.equal(answerOf(await alice.go(app.url({ prompt: "none" }))).error, "access_denied");
  await setRoles(["user", "staff"]);
  const tokens = await app.logIn(alice, { scope: "openid offline_access" });
  await setRoles(["user"]);
  await assertEnded(app, tokens);
});

Deno.test("disabling the user, narrowing or deleting the app, and the account page each end a grant", async () => {
  const endings: ((baton: Awaited<ReturnType<typeof withApp>>) => Promise<unknown>)[] = [
    ({ api }) => api.post("/admin/users/alice/disable", {}, AS_ADMIN),
    ({ app }) => app.change({ roles: ["admin"] }),
    ({ api }) => api.call("DELETE", "/admin/clients/wiki", AS_ADMIN),
    async ({ alice, app }) => {
      assert.match((await alice.go("/account")).text, /Wiki/);
      assert.doesNotMatch((await alice.go(`/account/apps/${app.clientId}/end`, {})).text, /Wiki/);
    },
  ];
  for (const end of endings) {
    const baton = await withApp();
    const tokens = await baton.app.logIn(baton.alice, { scope: "openid offline_access" });
    await end(baton);
    oauthRefused(await baton.app.userInfo(tokens), "invalid_token", 401);
    assert.match((await baton.app.refresh(tokens)).body.error, /^invalid_(grant|client)$/);
  }
});

Deno.test("a public app needs consent at first, for more scopes, and after its access was ended", async () => {
  const { app, alice } = await withApp(PUBLIC);
  const page = await alice.go(app.url());
  assert.equal(headingOf(page), "Log in to Phone?");
  assert.equal(answerOf(await alice.submit(page, { answer: "deny" })).error, "access_denied");
  assert.equal(answerOf(await alice.go(app.url({ prompt: "none" }))).error, "consent_required");
  const forged = await alice.go(`/account/consent${page.url.search}`, { answer: "allow" }, {
    Origin: "https://evil.test",
  });
  assert.equal(forged.status, 403);
  ok(await app.redeem(answerOf(await alice.submit(page, { answer: "allow" })).code));
  await app.logIn(alice);
  assert.equal(headingOf(await alice.go(app.url({ scope: "openid profile" }))), "Log in to Phone?");
  await alice.go(`/account/apps/${app.clientId}/end`, {});
  assert.equal(headingOf(await alice.go(app.url())), "Log in to Phone?");
  await alice.logIn("bob");
  assert.equal(headingOf(await alice.submit(page, { answer: "allow" })), "Log in to Phone?");
});

Deno.test("an admin sees a user's apps, and ends one", async () => {
  const { app, alice, stranger: root, admin } = await withApp();
  await admin();
  await root.logIn("root");
  const grant = await app.logIn(alice);
  const end = `/account/admin/users/id:${(await alice.me()).id}/apps/${app.clientId}/end`;
  assert.ok((await root.go("/account/admin/users/alice")).text.includes(end));
  assert.equal((await alice.go(end, {})).status, 403);
  assert.doesNotMatch((await root.go(end, {})).text, /Wiki/);
  await assertEnded(app, grant);
  assert.ok(await alice.me());
});

Deno.test("a native app chooses its loopback port or has a scheme of its own", async () => {
  const { app, alice } = await withApp({ ...PUBLIC, redirectUris: ["http://127.0.0.1/done", "com.example.app:/done"] });
  const page = await alice.go(app.url({ redirect_uri: "http://127.0.0.1:49152/done" }));
  assert.equal((await alice.submit(page, { answer: "allow" })).url.port, "49152");
  assert.match(
    (await alice.go(app.url({ redirect_uri: "com.example.app:/done" }))).url.href,
    /^com\.example\.app:\/done\?code=/,
  );
  assert.equal((await alice.go(app.url({ redirect_uri: "http://127.0.0.1:1@evil.test/done" }))).status, 400);
});

Deno.test("an app gets no code before the second factor, and learns of it afterwards", async () => {
  const { api, app, stranger, addTotp, nextCode } = await withApp();
  const { secret } = await addTotp(await api.session());
  const step = await stranger.submit(await stranger.go(app.url()), { username: "alice", password: PASSWORD });
  assert.equal(answerOf(await stranger.go(app.url({ prompt: "none" }))).error, "login_required");
  assert.doesNotMatch(step.headers.get("Content-Security-Policy")!, /form-action/);
  const { code } = answerOf(await stranger.submit(step, { code: await nextCode(secret) }));
  assert.deepEqual(decodeJwt(ok(await app.redeem(code)).id_token).amr, ["pwd", "otp", "mfa"]);
});

Deno.test("an app's grants push out no browser session, and are not listed as devices", async () => {
  const { app, alice, clock } = await withApp({}, { maxSessions: 2 });
  const oldest = await app.logIn(alice);
  clock.advance(SECOND);
  await app.logIn(alice);
  await app.logIn(alice);
  await assertEnded(app, oldest);
  assert.equal(ok(await alice.go("/sessions")).sessions.length, 1);
});

Deno.test("a browser whose access cookie has expired is renewed on its way to the app", async () => {
  const { app, alice, clock } = await withApp();
  const before = alice.cookies.get("baton_refresh");
  clock.advance(DAY);
  await app.logIn(alice, { prompt: "none" });
  assert.notEqual(alice.cookies.get("baton_refresh"), before);
});

Deno.test("any origin may call the token and userinfo endpoints, without cookies, and none the authorization endpoint", async () => {
  const { api } = await instance();
  const headers = { "Origin": "https://spa.test", "Access-Control-Request-Method": "POST" };
  for (
    const [path, allowed] of [["token", "*"], ["userinfo", "*"], ["revoke", "*"], ["authorize", null], [
      "introspect",
      null,
    ]]
  ) {
    const reply = await api.call("OPTIONS", `/oauth/${path}`, { headers });
    assert.deepEqual(["Origin", "Credentials"].map((name) => reply.headers.get(`Access-Control-Allow-${name}`)), [
      allowed,
      null,
    ]);
  }
});

Deno.test("neither a made-up nor an old way back from the login page passes for a new login", async () => {
  const { app, alice, stranger, clock } = await withApp();
  const wayBack = (await stranger.go(app.url({ prompt: "login" }))).url.searchParams.get("return_to")!;
  clock.advance(DAY);
  const fresh = (await stranger.go(app.url({ prompt: "login" }))).url.searchParams.get("return_to")!;
  for (const url of [wayBack, fresh, app.url({ prompt: "login", baton_mark: "none.0.x" })]) {
    assert.equal(headingOf(await alice.go(url)), "Log in");
  }
});

Deno.test("a refresh may repeat a scope that was ignored, and an app's name in place of its id is refused", async () => {
  const { api, app, alice } = await withApp();
  const scope = "openid profile phone";
  const tokens = ok(await app.refresh(await app.logIn(alice, { scope }), { scope }));
  const misnamed = appAt(api, { clientId: "Wiki", clientSecret: app.clientSecret });
  oauthRefused(await misnamed.post("/oauth/revoke", { token: tokens.refresh_token }), "invalid_client", 401);
});

Deno.test("the way back from the login page counts for no other request", async () => {
  const { app, stranger } = await withApp();
  const wayBack = (await stranger.go(app.url())).url.searchParams.get("return_to")!;
  await stranger.logIn();
  const baton_mark = new URL(wayBack, ISSUER).searchParams.get("baton_mark")!;
  assert.equal(headingOf(await stranger.go(app.url({ prompt: "login", baton_mark }))), "Log in");
});
