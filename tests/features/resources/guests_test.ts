import assert from "node:assert/strict";
import { decodeJwt } from "jose";
import { mayReach } from "../../../src/features/resources/adapters/fetch_document.ts";
import { sweepGuests } from "../../../src/features/resources/application/guests.ts";
import { readPage } from "../../seams/visits/page.ts";
import { ok, refused } from "../../support/api.ts";
import { DAY, MINUTE } from "../../support/instance.ts";
import { headingOf, Visitor } from "../../support/visitor.ts";
import { addApp, answerOf, assertEnded, CALLBACK, ISSUER, oauthRefused } from "../apps/support.ts";
import { guarded } from "../factors/support.ts";
import { AS_ADMIN } from "../mail/support.ts";
import { addGuest, CLOSED, FILES, guestAt, NOTES, RESOURCES, withGuest } from "./support.ts";

const [HOME, AWAY] = ["192.0.2.1", "198.51.100.1"];

Deno.test("nothing registers itself until a resource is open, and a fault in the setting is named", async () => {
  const { api } = await guarded({ resources: { [CLOSED]: {} }, appDocumentHosts: ["agent.test"] });
  assert.doesNotMatch((await api.get("/.well-known/openid-configuration")).text, /registration|client_id_metadata/);
  assert.equal((await api.post("/oauth/register", { redirect_uris: [CALLBACK] })).status, 404);
  for (
    const [resources, message] of [[{ notes: {} }, /whole http/], [{ [NOTES]: { opn: true } }, /at opn/], [{
      [NOTES]: { scopes: ["email"] },
    }, /at scopes/], [{ [FILES]: {}, [`${FILES}/`]: {} }, /twice/]]
  ) {
    await assert.rejects(guarded({ resources }), message);
  }
});

Deno.test("a registration is public whatever it asks for, and keeps the redirect URIs that lead to an app", async () => {
  const { api, alice } = await withGuest();
  const good = ["https://agent.test/cb", "http://localhost:5100/cb", "cursor://anysphere.cursor-mcp/oauth/callback"];
  const bad = [
    "javascript:alert(1)",
    "JavaScript://x/%0aalert(1)",
    "data:text/html,x",
    "file:///etc",
    "blob:https://a.test/1",
    "http://agent.test/cb",
    "https://a.test/#x",
    7,
  ];
  const asked = {
    redirect_uris: [...bad, ...good],
    token_endpoint_auth_method: "client_secret_post",
    grant_types: ["urn:x:jwt-bearer"],
    logo_uri: 1,
  };
  const made = ok(await api.post("/oauth/register", asked), 201);
  assert.deepEqual([made.redirect_uris, made.token_endpoint_auth_method, made.client_secret], [
    good,
    "none",
    undefined,
  ]);
  for (const redirect_uris of [bad, "https://a.test", undefined]) {
    oauthRefused(await api.post("/oauth/register", { redirect_uris }), "invalid_redirect_uri");
  }
  for (const redirect_uri of [good[2], "http://localhost:61000/cb"]) {
    await guestAt(api, made.client_id).logIn(alice, { redirect_uri });
  }
  assert.deepEqual(ok(await api.get("/admin/clients", AS_ADMIN)).clients.map(({ name }) => name), ["Wiki"]);
});

Deno.test("registrations are bounded, and those that nobody has let in are swept", async () => {
  const baton = await withGuest();
  const { api, guest, alice, clock, ports } = baton;
  const unused = await addGuest(baton);
  const tokens = await guest.logIn(alice);
  const statuses = [];
  for (let count = 0; count < 40; count++) {
    statuses.push((await api.post("/oauth/register", { redirect_uris: [CALLBACK] })).status);
  }
  assert.equal(statuses.filter((status) => status === 429).length, 12);
  clock.advance(8 * DAY);
  await sweepGuests(ports);
  ok(await guest.refresh(tokens));
  oauthRefused(await unused.refresh(tokens), "invalid_client");
});

Deno.test("a grant is for one open resource, with that audience and no other's scopes", async () => {
  const { guest, alice, baton, api } = await withGuest();
  const tokens = await guest.logIn(alice, { scope: "openid notes:read files billing" });
  assert.deepEqual([decodeJwt(tokens.access_token).aud, tokens.scope], [NOTES, "openid notes:read"]);
  assert.equal((await baton.verify(tokens.access_token, { audience: NOTES })).username, "alice");
  await assert.rejects(baton.verify(tokens.access_token, { audience: FILES }), { code: "invalid_token" });
  assert.equal((await api.me({ accessToken: tokens.access_token })).status, 401);
  oauthRefused(await guest.refresh(tokens, { resource: FILES }), "invalid_target");
  oauthRefused(await guest.refresh(tokens, { scope: "notes:write" }), "invalid_scope");
  assert.equal(decodeJwt(ok(await guest.refresh(tokens, { resource: NOTES })).access_token).aud, NOTES);
  const bare = await guest.logIn(alice, { resource: `${FILES}/`, scope: undefined });
  assert.deepEqual([decodeJwt(bare.access_token).aud, bare.scope], [FILES, "files"]);
  for (
    const url of [
      guest.url({ resource: CLOSED }),
      guest.url({ resource: undefined }),
      `${guest.url()}&resource=${FILES}`,
    ]
  ) {
    assert.match((await alice.go(url)).text, /resource must name one resource/);
  }
  oauthRefused(
    await guest.post("/oauth/token", { grant_type: "client_credentials", resource: NOTES }),
    "unauthorized_client",
  );
});

Deno.test("an unregistered app is always asked about, by who vouches for it and where it returns, and redirects no one unasked", async () => {
  const baton = await withGuest();
  const { alice, stranger } = baton;
  const guest = await addGuest(baton, {
    client_name: "Wiki”\u202e\n<b>",
    redirect_uris: ["https://evil.test/cb", "http://127.0.0.1/cb"],
  });
  const [remote, local] = [{ redirect_uri: "https://evil.test/cb" }, { redirect_uri: "http://127.0.0.1:99/cb" }];
  assert.doesNotMatch(readPage(new URL(ISSUER), await stranger.go(guest.url(remote))).text, /Wiki/);
  await guest.logIn(alice, remote);
  const page = await alice.go(guest.url(remote));
  assert.equal(headingOf(page), "Let an app use Notes as you?");
  assert.match(
    readPage(page.url, page).text,
    /Nobody vouches.*unchecked: \nWiki' <b>\n.*goes to evil\.test.*Access after you log out/s,
  );
  assert.match((await alice.go(guest.url(local))).text, /a program on this device \(127\.0\.0\.1:99\)/);
  for (const visitor of [alice, stranger]) {
    assert.equal((await visitor.go(guest.url({ ...remote, prompt: "none" }))).status, 400);
  }
  assert.equal(answerOf(await alice.go(guest.url({ ...local, prompt: "none" }))).error, "consent_required");
  assert.equal(answerOf(await alice.submit(page, { answer: "deny" })).error, "access_denied");
});

Deno.test("its grant outlives the browser's logout, shows on the account page, and ends there or with its resource", async () => {
  const baton = await withGuest();
  const { guest, alice } = baton;
  const [first, second] = [await guest.logIn(alice), await guest.logIn(alice, { resource: FILES })];
  await alice.go("/account/logout", {});
  const kept = ok(await guest.refresh(first));
  assert.match((await alice.logIn()).text, /Unchecked app “Agent”.*Notes/s);
  const later = await guarded({ resources: { ...RESOURCES, [FILES]: {} } }, baton);
  oauthRefused(await guestAt(later.api, guest.clientId).refresh(second), "invalid_grant");
  await alice.go(`/account/apps/${guest.clientId}/end`, {});
  await assertEnded(guest, kept);
});

Deno.test("a spent token works for half an hour on the network that spent it, and a thief elsewhere is caught", async () => {
  const { guest, alice, clock } = await withGuest();
  const first = await guest.logIn(alice);
  const second = ok(await guest.refreshFrom(HOME, first));
  clock.advance(15 * MINUTE);
  const third = ok(await guest.refreshFrom(HOME, second));
  clock.advance(15 * MINUTE - 1);
  for (const spent of [first, second]) {
    assert.equal(ok(await guest.refreshFrom(HOME, spent)).refresh_token, third.refresh_token);
  }
  clock.advance(1);
  oauthRefused(await guest.refreshFrom(HOME, first), "invalid_grant");
  await assertEnded(guest, third);

  for (const [spender, replayer] of [[HOME, AWAY], [AWAY, HOME]]) {
    const shared = await guest.logIn(alice);
    const next = ok(await guest.refreshFrom(spender, shared));
    ok(await guest.refreshFrom(replayer, shared));
    clock.advance(MINUTE);
    oauthRefused(await guest.refreshFrom(replayer, shared), "invalid_grant");
    await assertEnded(guest, next);
  }
});

Deno.test("a thief who holds one token earns no grace for another by spending a later one", async () => {
  const { guest, alice, clock } = await withGuest();
  const first = await guest.logIn(alice);
  ok(await guest.refreshFrom(AWAY, ok(await guest.refreshFrom(HOME, first))));
  clock.advance(MINUTE);
  oauthRefused(await guest.refreshFrom(AWAY, first), "invalid_grant");
});

Deno.test("a registered app reaches the resources that it was given, with consent for each, and may have its own grace", async () => {
  const baton = await withGuest();
  const { app, alice, clock } = baton;
  assert.equal(answerOf(await alice.go(app.url({ resource: NOTES }))).error, "invalid_target");
  for (const json of [{ resources: ["https://other.test"] }, { refreshGrace: "soon" }]) {
    refused(await app.change(json), 400, "invalid_request");
  }
  ok(await app.change({ resources: [CLOSED], refreshGrace: "5m" }));
  const own = ok(await app.post("/oauth/token", { grant_type: "client_credentials", resource: CLOSED }));
  assert.deepEqual([decodeJwt(own.access_token).aud, own.scope], [CLOSED, "billing"]);
  const tokens = await app.logIn(alice, { resource: CLOSED, scope: "openid billing" });
  const next = ok(await app.refresh(tokens));
  clock.advance(4 * MINUTE);
  ok(await app.refresh(tokens));
  ok(await app.change({ resources: [] }));
  await assertEnded(app, next);

  const phone = await addApp(baton, { name: "Phone", public: true, resources: [NOTES, CLOSED] });
  await alice.submit(await alice.go(phone.url({ resource: NOTES })), { answer: "allow" });
  await phone.logIn(alice, { resource: NOTES });
  assert.equal(headingOf(await alice.go(phone.url({ resource: CLOSED }))), "Log in to Phone?");
});

Deno.test("a metadata document is read only from a listed host, and has to be the client's own", async () => {
  const { api, alice, ports, clock } = await withGuest({ appDocumentHosts: ["agent.test"] });
  const id = "https://agent.test/client.json";
  const good = {
    client_id: id,
    client_name: "Agent",
    redirect_uris: [CALLBACK],
    token_endpoint_auth_method: "private_key_jwt",
    token_endpoint_auth_methods_supported: ["none"],
  };
  const asked = [];
  let document;
  ports.documents.read = (url) => (asked.push(url.href), Promise.resolve(document));
  const unread = [
    "https://evil.test/c.json",
    "https://agent.test.evil.test/c",
    "https://agent.test/",
    "https://agent.test/a/../c",
    "https://u@agent.test/c",
    `${id}#x`,
    "http://agent.test/c",
  ];
  for (const clientId of unread) assert.equal((await alice.go(guestAt(api, clientId).url())).status, 400);
  assert.deepEqual(asked, []);
  const guest = guestAt(api, id);
  for (
    const fault of [{ client_id: `${id}x` }, { client_secret: "s" }, { token_endpoint_auth_methods_supported: [] }, {
      redirect_uris: [],
    }]
  ) {
    document = { ...good, ...fault };
    assert.equal((await alice.go(guest.url())).status, 400);
  }
  document = good;
  assert.match((await alice.go(guest.url())).text, /agent\.test publishes this app/);
  const tokens = await guest.logIn(alice);
  assert.deepEqual([decodeJwt(tokens.access_token).client_id, asked.length], [id, 5]);
  document = null;
  clock.advance(5 * MINUTE);
  assert.equal((await alice.go(guest.url())).status, 400);
  ok(await guest.refresh(tokens));
});

Deno.test("a document is fetched only from a public address", () => {
  const special = [
    "10.0.0.1",
    "169.254.0.1",
    "192.168.0.1",
    "100.64.0.1",
    "0.0.0.0",
    "::ffff:10.0.0.1",
    "fd00::1",
    "fe80::1",
    "64:ff9b::a00:1",
  ];
  const reached = (isLocal) =>
    [...special, "127.0.0.1", "::1", "93.184.216.34"].filter((one) => mayReach(one, { isLocal }));
  assert.deepEqual([reached(false), reached(true)], [["93.184.216.34"], ["127.0.0.1", "::1", "93.184.216.34"]]);
});

Deno.test("an unregistered app has no form posted for it, no URI at Baton, and no logout unasked", async () => {
  const baton = await withGuest();
  const { api, alice, guest } = baton;
  oauthRefused(
    await api.post("/oauth/register", { redirect_uris: [`${ISSUER}/account/logout`] }),
    "invalid_redirect_uri",
  );
  const page = await alice.go(guest.url({ response_mode: "form_post" }));
  assert.match(page.text, /response_mode must be query/);
  assert.ok(!page.text.includes(`action="${CALLBACK}"`));

  const uris = ["HTTPS://evil.test/cb", "https://localhost/cb"];
  const other = await addGuest(baton, { redirect_uris: uris });
  assert.match((await alice.go(other.url({ redirect_uri: uris[0] }))).text, /goes to evil\.test/);
  assert.equal((await alice.go(other.url({ redirect_uri: uris[1], prompt: "none" }))).status, 400);

  const { id_token } = await guest.logIn(alice, { scope: "openid" });
  await alice.go(`/oauth/logout?id_token_hint=${id_token}`);
  assert.equal((await alice.go("/account")).url.pathname, "/account");
});

Deno.test("an unregistered app learns none of an admin's claims", async () => {
  const { api, alice, guest } = await withGuest({ roles: { admin: ["*"], user: ["notes:read"] } });
  ok(await api.call("PATCH", "/admin/users/alice", { json: { claims: { plan: "gold" } }, ...AS_ADMIN }));
  const tokens = await guest.logIn(alice, { scope: "openid profile" });
  assert.deepEqual(decodeJwt(tokens.access_token).permissions, ["notes:read"]);
  const seen = [decodeJwt(tokens.access_token), decodeJwt(tokens.id_token), ok(await guest.userInfo(tokens))];
  assert.doesNotMatch(JSON.stringify(seen), /gold/);
});

Deno.test("ending an unregistered app stops a code on its way, and can be done while its resource is closed", async () => {
  const baton = await withGuest();
  const { alice, guest, clock } = baton;
  const tokens = await guest.logIn(alice);
  const { code } = answerOf(await alice.submit(await alice.go(guest.url()), { answer: "allow" }));
  clock.advance(1);

  const closed = new Visitor((await guarded({}, baton)).api);
  assert.match((await closed.logIn()).text, /Unchecked app “Agent”/);
  await closed.go(`/account/apps/${guest.clientId}/end`, {});
  oauthRefused(await guest.refresh(tokens), "invalid_grant");
  oauthRefused(await guest.redeem(code), "invalid_grant");
  await guest.logIn(alice);
});

Deno.test("one user lets in only so many unregistered apps, and an app sees no token for an API that it only calls", async () => {
  const baton = await withGuest();
  const { alice, guest, app } = baton;
  const { access_token: token } = await guest.logIn(alice);
  ok(await app.change({ resources: [NOTES] }));
  assert.equal(ok(await app.post("/oauth/introspect", { token })).active, false);
  ok(await app.change({ audience: NOTES }));
  assert.equal(ok(await app.post("/oauth/introspect", { token })).active, true);

  const allow = async () => (await alice.submit(await alice.go(guest.url()), { answer: "allow" })).status;
  for (let count = 1; count < 30; count++) assert.equal(await allow(), 303);
  assert.equal(await allow(), 429);
});
