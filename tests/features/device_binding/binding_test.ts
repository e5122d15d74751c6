import assert from "node:assert/strict";
import { PASSWORD } from "../../support/api.ts";
import { revokeKey } from "../../../src/application/keys/manage_keys.ts";
import { operator } from "../../../src/domain/caller.ts";
import { unavailable } from "../../../src/domain/errors.ts";
import { jarOf, NAVIGATION, ok, refused } from "../../support/api.ts";
import { DAY, instance, MINUTE } from "../../support/instance.ts";
import { SERVICE_KEY } from "../../support/service.ts";
import { addApp } from "../apps/support.ts";
import { AS_ADMIN } from "../mail/support.ts";
import { BINDING, bindingBrowser, challengesOf } from "./support.ts";

const alone = ({ Cookie }) => ({ Cookie: Cookie.split("; ").find((one) => one.includes("refresh")) });

async function loggedIn(options = {}) {
  const baton = await instance({ ...BINDING, serviceKey: SERVICE_KEY, ...options });
  const { api } = baton;
  const logIn = async (username = "alice", headers = {}) =>
    await api.signup(username).then(() =>
      api.post("/login", { username, password: PASSWORD, transport: "cookie" }, { headers })
    );
  const reply = await logIn();
  const records = () => baton.stores.audit.list({ type: "token_unproved", limit: 9 });
  return { ...baton, logIn, records, reply, jar: jarOf(reply), browser: await bindingBrowser(api) };
}

async function bound(options) {
  const baton = await loggedIn(options);
  return { ...baton, handle: ok(await baton.browser.register(challengesOf(baton.reply)[0])).session_identifier };
}

Deno.test("binding is offered only with the setting, over https, and with cookies", async () => {
  await assert.rejects(instance({ deviceBinding: "on" }), /needs an https BATON_ISSUER/);
  assert.deepEqual(challengesOf((await loggedIn({ deviceBinding: "off" })).reply), []);
  const { api, reply, jar, clock } = await loggedIn();
  assert.equal(challengesOf(reply).length, 1);
  assert.deepEqual(challengesOf(await api.login("alice")), []);
  clock.advance(DAY);
  const renewed = await api.get("/me", { headers: alone(jar) });
  assert.deepEqual([renewed.status, challengesOf(renewed)], [200, []]);
});

Deno.test("a key is registered once, just after the login, and a registration gives no token", async () => {
  const { api, browser, reply, logIn, clock } = await loggedIn();
  const [challenge] = challengesOf(reply);
  const rival = await bindingBrowser(api, "RS256");
  refused(await browser.register(challenge.replace("origin", "site")), 401, "invalid_proof");
  const replies = await Promise.all([browser.register(challenge), rival.register(challenge)]);
  assert.deepEqual(replies.map(({ status }) => status).sort(), [200, 401]);
  assert.deepEqual(replies.flatMap(({ headers }) => headers.getSetCookie()), []);

  const [late] = challengesOf(await logIn());
  clock.advance(2 * MINUTE);
  refused(await browser.register(late), 401, "invalid_proof");
  refused(await api.post("/device-binding/register"), 401, "invalid_proof");
});

Deno.test("copied cookies die with the access cookie, end nothing, and are recorded", async () => {
  const { api, jar, browser, handle, clock, records, logIn } = await bound();
  clock.advance(10 * MINUTE);
  const topped = jarOf(await api.post("/refresh", {}, { headers: jar }));
  ok(await api.get("/me", { headers: topped }));
  clock.advance(5 * MINUTE);
  for (const headers of [jar, topped, alone(jar)]) {
    for (const path of ["/me", "/verify"]) refused(await api.get(path, { headers }), 401, "invalid_proof");
    for (const path of ["/refresh", "/logout"]) refused(await api.post(path, {}, { headers }), 401, "invalid_proof");
    ok(await logIn("mallory", headers));
  }
  refused(await api.refresh({ refreshToken: alone(jar).Cookie.split("=")[1] }), 401, "invalid_proof");
  refused(await (await bindingBrowser(api)).renew(handle, jar), 401, "invalid_proof");
  assert.equal((await records()).length, 1);

  const renewed = await browser.renew(handle, alone(jar));
  assert.equal(ok(await api.get("/sessions", { headers: jarOf(renewed) })).sessions[0].bound, true);
  assert.equal((await browser.ask(handle, { "Secure-Session-Response": renewed.signed })).status, 403);
  ok(await api.post("/logout", {}, { headers: jarOf(renewed) }), 204);
  assert.equal(ok(await browser.renew(handle)).continue, false);
});

Deno.test("a rotation that races the registration undoes nothing, and a code from before it is still good", async () => {
  const baton = await loggedIn();
  const { api, browser, reply, jar, clock } = baton;
  const app = await addApp({ ...baton, api: (await instance({ ...BINDING, adminKey: AS_ADMIN.token }, baton)).api });
  const code = new URL((await api.get(app.url(), { headers: jar })).headers.get("Location")).searchParams.get("code");
  const [registered, rotated] = await Promise.all([
    browser.register(challengesOf(reply)[0]),
    api.post("/refresh", {}, { headers: jar }),
  ]);
  ok(rotated);
  ok(await app.redeem(code));
  clock.advance(DAY);
  refused(await api.get("/me", { headers: alone(jarOf(rotated)) }), 401, "invalid_proof");
  ok(await api.get("/me", { headers: jarOf(await browser.renew(ok(registered).session_identifier)) }));
});

Deno.test("a skipped proof and a failed store are outages, and a stale cookie is deleted, with no alarm", async () => {
  const { api, jar, browser, handle, ports, records, stores } = await bound();
  const skipped = { ...alone(jar), "Secure-Session-Skipped": "server_error" };
  for (const path of ["/me", "/verify"]) refused(await api.get(path, { headers: skipped }), 503, "unavailable");
  const stuck = await api.get("/account/login", { headers: { ...skipped, ...NAVIGATION } });
  assert.deepEqual([stuck.status, /href="\/account\/login\?prompt=login"/.test(stuck.text)], [503, true]);
  const { find } = stores.sessions;
  stores.sessions.find = () => Promise.reject(unavailable("A store"));
  assert.equal((await browser.renew(handle)).status, 503);
  stores.sessions.find = find;

  await revokeKey(ports, ports.signer.keyId, operator("cli"));
  const page = await api.get("/account?x=1", { headers: { ...jar, ...NAVIGATION } });
  assert.deepEqual([page.status, page.headers.get("Location")], [307, "./account?x=1"]);
  assert.match(page.headers.get("Set-Cookie"), /^__Host-baton_access=; Max-Age=0/);
  assert.deepEqual(await records(), []);

  ok(await api.get("/me", { headers: jarOf(await browser.renew(handle)) }));
});

Deno.test("a browser that has logged in anew is not given its earlier session back", async () => {
  const { jar, browser, handle, logIn } = await bound();
  assert.equal(ok(await browser.renew(handle, jarOf(await logIn("bob")))).continue, false);
  await logIn("bob", jar);
  assert.equal(ok(await browser.renew(handle)).continue, false);
});

Deno.test("a bound session outlasts the setting, and an earlier release's middleware hears a code that it knows", async () => {
  const baton = await bound();
  const { api } = await instance({ ...BINDING, deviceBinding: "off", serviceKey: SERVICE_KEY }, baton);
  const headers = { "X-Refresh-Token": alone(baton.jar).Cookie.split("=")[1], "X-Refresh-Source": "cookie" };
  refused(await api.post("/refresh", {}, { token: SERVICE_KEY, headers }), 401, "invalid_refresh_token");
  assert.equal(
    (await api.post("/device-binding/refresh", undefined, { headers: { "Sec-Secure-Session-Id": baton.handle } }))
      .status,
    403,
  );
});

Deno.test("a browser that leaves while it cannot prove itself does not get the session back, but ends it", async () => {
  const skipped = { "Secure-Session-Skipped": "quota_exceeded" };
  for (
    const [leave, status, alarms] of [
      [
        ({ api }, headers) => api.call("POST", "/account/logout", { form: {}, headers: { ...headers, ...skipped } }),
        303,
        0,
      ],
      [({ api }, headers) => api.call("POST", "/account/logout", { form: {}, headers }), 303, 1],
      [({ api }, headers) => api.post("/logout", {}, { headers: { ...headers, ...skipped } }), 204, 0],
      [({ api }, headers) => api.post("/logout", {}, { headers }), 401, 1],
      [({ logIn }, headers) => logIn("bob", { ...headers, ...skipped }), 200, 0],
    ]
  ) {
    const baton = await bound();
    const { browser, handle, jar, stores } = baton;
    const reply = await leave(baton, alone(jar));
    assert.deepEqual([reply.status, (await baton.records()).length], [status, alarms]);
    const Cookie = reply.headers.getSetCookie().find((line) => line.includes("SameSite=None")).split(";")[0];
    refused(await (await bindingBrowser(baton.api)).renew(handle, { Cookie }), 401, "invalid_proof");
    assert.ok(await stores.sessions.find(handle.split(".")[0]));
    assert.equal(ok(await browser.renew(handle, { Cookie })).continue, false);
    assert.equal(await stores.sessions.find(handle.split(".")[0]), null);
  }
});

Deno.test("a second logout without proof does not undo the first", async () => {
  const { api, browser, handle, jar, logIn } = await bound();
  async function leave(Cookie) {
    const reply = await api.post("/logout", {}, { headers: { Cookie, "Secure-Session-Skipped": "server_error" } });
    return reply.headers.getSetCookie().find((line) => line.includes("SameSite=None")).split(";")[0];
  }
  const first = await leave(alone(jar).Cookie);
  const bob = await logIn("bob");
  ok(await (await bindingBrowser(api)).register(challengesOf(bob)[0]));
  const Cookie = await leave(`${alone(jarOf(bob)).Cookie}; ${first}`);
  assert.equal(ok(await browser.renew(handle, { Cookie })).continue, false);
});

Deno.test("a registration that is stored succeeds, though the store's answer is lost", async () => {
  const { browser, reply, stores } = await loggedIn();
  const replace = stores.sessions.replace.bind(stores.sessions);
  stores.sessions.replace = (...args) => replace(...args).then(() => Promise.reject(unavailable("A store")));
  ok(await browser.register(challengesOf(reply)[0]));
});

Deno.test("a bound refresh cookie alone names nobody on the pages", async () => {
  const { api, jar } = await bound();
  const page = async (headers) =>
    (await api.get("/account/login?prompt=login&notice=confirm", { headers })).text.includes("alice");
  assert.deepEqual([await page(jar), await page(alone(jar))], [true, false]);
});
