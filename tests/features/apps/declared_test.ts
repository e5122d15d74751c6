import assert from "node:assert/strict";
import { decodeJwt } from "jose";
import { ok, refused } from "../../support/api.ts";
import { intercepted } from "../../support/instance.ts";
import { SERVICE_KEY } from "../../support/service.ts";
import { guarded } from "../factors/support.ts";
import { AS_ADMIN } from "../mail/support.ts";
import { addApp, answerOf, appAt, assertEnded, CALLBACK, oauthRefused, withApp } from "./support.ts";

const WIKI = { clientSecret: "a+secret/of=the%wiki's:own", redirectUris: [CALLBACK], scopes: ["read"] };
const NOTES = { public: true, redirectUris: [CALLBACK] };

/** Each `start` is a new instance on the same stores. */
async function deployment() {
  const first = await withApp();
  const writes: string[] = [];
  const stores = intercepted(
    first.stores,
    (call) => /create|replace|delete|add|append/.test(call) && writes.push(call),
  );
  const start = (apps?: Record<string, object>) => guarded({ apps }, { stores, clock: first.clock });
  return { ...first, start, writes, wiki: appAt(first.api, { clientId: "docs", ...WIKI }) };
}

Deno.test("a declared app logs in under its own id and secret, is made once, and is not written again", async () => {
  const { start, wiki, alice, writes, stores, api } = await deployment();
  await Promise.all([start({ docs: WIKI }), start({ docs: WIKI }), start({ docs: WIKI })]);
  const tokens = await wiki.logIn(alice);
  assert.partialDeepStrictEqual([tokens.id.aud, decodeJwt(tokens.access_token)], ["docs", {
    aud: "docs",
    client_id: "docs",
  }]);
  const renewed = ok(await wiki.refresh(tokens));
  assert.equal(ok(await wiki.post("/oauth/introspect", { token: renewed.refresh_token })).client_id, "docs");
  const Authorization = `Basic ${btoa(`docs:${encodeURIComponent(WIKI.clientSecret)}`)}`;
  ok(
    await api.call("POST", "/oauth/token", { form: { grant_type: "client_credentials" }, headers: { Authorization } }),
  );
  writes.length = 0;
  await start({ docs: WIKI });
  const { log } = await start();
  assert.deepEqual([writes, (await stores.clients.list()).length], [[], 2]);
  assert.match(log.join(), /BATON_APPS is not set/);
});

Deno.test("a declared app follows its setting, and nothing else changes it", async () => {
  const { start, api, admin, stranger: root, wiki, alice, clock } = await deployment();
  await start({ docs: WIKI, notes: NOTES });
  const tokens = await wiki.logIn(alice);
  for (const [method, path] of [["PATCH", ""], ["POST", "/secret"], ["DELETE", ""]]) {
    assert.match(
      refused(await api.call(method, `/admin/clients/docs${path}`, AS_ADMIN), 400, "invalid_request").detail,
      /BATON_APPS/,
    );
  }
  await admin();
  await root.logIn("root");
  assert.doesNotMatch((await root.go("/account/admin/apps/docs")).text, /<main>.*<form/s);

  await start({ docs: { ...WIKI, name: "Handbook", scopes: [] }, notes: { ...NOTES, name: "Jottings" } });
  await start({ docs: { ...WIKI, name: "Jottings", scopes: [] }, notes: { ...NOTES, name: "Handbook" } });
  clock.advance(2000);
  assert.partialDeepStrictEqual(ok(await api.get("/admin/clients/docs", AS_ADMIN)), {
    name: "Jottings",
    declared: true,
  });
  oauthRefused(await wiki.userInfo(tokens), "invalid_token", 401);
  ok(await wiki.refresh(tokens));
});

Deno.test("an app that is removed and declared again inherits no grant, consent, code or revocation", async () => {
  const { start, api, alice, clock } = await deployment();
  const notes = appAt(api, { clientId: "notes", clientSecret: null });
  const agree = async () =>
    answerOf(await alice.submit(await alice.go(notes.url({ scope: "openid offline_access" })), { answer: "allow" }))
      .code;
  await start({ notes: NOTES });
  const [tokens, code] = [ok(await notes.redeem(await agree())), await notes.code(alice)];
  await start({});
  await start({ notes: NOTES });
  clock.advance(2000);
  await assertEnded(notes, tokens);
  oauthRefused(await notes.redeem(code), "invalid_grant");
  ok(await notes.userInfo(ok(await notes.redeem(await agree()))));
});

Deno.test("an app that was added by hand keeps its grants when it is declared", async () => {
  const { start, app, alice } = await deployment();
  const tokens = await app.logIn(alice);
  await start({ [app.clientId]: { name: "Wiki", clientSecret: app.clientSecret, redirectUris: [CALLBACK] } });
  ok(await app.userInfo(ok(await app.refresh(tokens))));
});

Deno.test("a fault in BATON_APPS stops the start, is named without the secret, and changes nothing", async () => {
  const { start, writes, alice } = await deployment();
  await start({ notes: NOTES });
  writes.length = 0;
  const cases: [Record<string, object>, RegExp][] = [
    [{ docs: { ...WIKI, redirectUri: CALLBACK } }, /docs: redirectUri is not a known field/],
    [{ docs: { ...WIKI, clientSecret: "hunter2" } }, /docs: clientSecret must be 16/],
    [{ docs: { redirectUris: [CALLBACK] } }, /clientSecret is required, unless public/],
    [{ docs: { ...WIKI, public: true } }, /clientSecret must be left out/],
    [{ docs: { ...WIKI, redirectUris: CALLBACK } }, /redirectUris must be a list/],
    [{ baton: WIKI }, /clientId must/],
    [{ wiki: WIKI }, /wiki: clientId is taken by the app Wiki/],
    [{ [(await alice.me()).id]: WIKI }, /is the id of a user/],
  ];
  for (const [apps, message] of cases) {
    await assert.rejects(
      start(apps),
      (error: Error) => error.name === "SetupError" && !/hunter2|a\+secret/.test(error.message),
    );
    await assert.rejects(start(apps), message);
  }
  assert.deepEqual(writes, []);
});

Deno.test("the API takes a chosen id and secret, and a service key may still come under that id as its name", async () => {
  const site = await guarded({ serviceKey: SERVICE_KEY });
  const app = await addApp(site, { clientId: "my.app", ...WIKI });
  assert.deepEqual([app.clientId, app.clientSecret], ["my.app", WIKI.clientSecret]);
  refused(
    await site.api.post("/admin/clients", { name: "Other", clientId: "my.app" }, AS_ADMIN),
    409,
    "client_name_taken",
  );
  ok(await app.change({ backchannelLogoutUri: "https://app.test/out?key=hunter2" }));
  assert.match(
    (await site.stores.audit.list({ limit: 1 }))[0].detail!,
    /backchannelLogoutUri: null -> "https:..app.test.out\?…"/,
  );
  const { accessToken: token } = await site.api.session();
  assert.equal(
    ok(await appAt(site.api, { clientId: "my.app", clientSecret: SERVICE_KEY }).post("/oauth/introspect", { token }))
      .active,
    true,
  );
});

Deno.test("a refused request is logged with its app and reason, shown on the app's page, and stored within bounds", async () => {
  const { app, alice, stranger, api, log, stores, admin } = await withApp({ roles: ["admin"], pkce: true }, {
    rateLimit: "off",
  });
  await stranger.go(app.url({ code_challenge: undefined, code_challenge_method: undefined }));
  await alice.go(app.url());
  await appAt(api, { ...app, clientSecret: "hunter2" }).post("/oauth/token", { grant_type: "client_credentials" });
  for (let count = 0; count < 50; count++) {
    await stranger.go(app.url({ redirect_uri: `https://app.test/${count}?key=hunter2` }));
  }
  await stranger.go(app.url({ client_id: "hunter2-a-misplaced-secret" }));
  assert.equal((await stores.audit.list({ type: "app_refused", limit: 99 })).length, 8);
  assert.equal(log.filter((line) => line.includes('"app refused"')).length, 54);

  await admin();
  await stranger.logIn("root");
  const { text } = await stranger.go(`/account/admin/apps/${app.clientId}`);
  for (
    const reason of [
      "code_challenge is required",
      "the user lacks",
      "wrong client secret",
      "not registered: https://app.test/4",
    ]
  ) {
    assert.ok(
      text.includes(reason) && log.some((line) => line.includes(reason) && line.includes(app.clientId)),
      reason,
    );
  }
  assert.doesNotMatch(text + log, /hunter2/);
});
