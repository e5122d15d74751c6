import assert from "node:assert/strict";
import { ADA, NEW_PASSWORD } from "../../features/mail/support.ts";
import { ok, PASSWORD } from "../../support/api.ts";
import { DAY, MINUTE } from "../../support/instance.ts";
import { SHOP } from "./site.ts";
import { visiting } from "./support.ts";

const AT_APP = /^https:\/\/app\.test\/callback\?code=/;

Deno.test("every form has a page at its own path, for a login or a reload to come back to", async () => {
  const { api } = await visiting();
  const paths = Object.entries(ok(await api.get("/openapi.json")).paths).filter(([path]) =>
    path.startsWith("/account")
  );
  assert.ok(paths.length > 40);
  assert.deepEqual(paths.filter(([, methods]) => !methods.get).map(([path]) => path), []);
  assert.equal((await api.get("/account/?a=b/")).headers.get("Location"), "/account?a=b/");
  assert.equal((await api.get("/account/login/")).headers.get("Location"), "/account/login");
});

Deno.test("a signup from an app goes straight on, unless it has to say that its link is not coming", async () => {
  const { tab, apps: [app], signup, links } = await visiting();
  async function signUp(username: string) {
    const browser = tab();
    await browser.open(app.url());
    await browser.follow(/signup/);
    await browser.send("/signup", { username, email: ADA, password: PASSWORD });
    return browser;
  }
  assert.match((await signUp("ada")).page.url.href, AT_APP);
  for (let other = 0; other < 4; other++) await signup(`other${other}`, ADA);
  assert.equal((await links()).length, 5);
  const browser = await signUp("late");
  assert.deepEqual([/could not be mailed/.test(browser.page.text), await links()], [true, []]);
  assert.match((await browser.logIn("late")).url.href, AT_APP);
});

Deno.test("a signup from an app ends at the app, though its link has died and the next is opened elsewhere", async () => {
  const { tab, apps: [app], links, clock } = await visiting({ email: "required" });
  const [first, second] = [tab(), tab()];
  await first.open(app.url({ ui_locales: "ko" }));
  await first.follow(/signup/);
  await first.send("/signup", { username: "ada", email: ADA, password: PASSWORD });
  const [old] = await links();
  clock.advance(2 * DAY);
  assert.deepEqual([(await second.open(old)).status, second.page.language], [400, "ko"]);
  await second.follow(/login/);
  assert.match((await second.logIn(ADA)).text, /먼저 메일로 보낸 링크를/);
  await second.open((await links())[0]);
  await second.send("/verify");
  await second.follow(/login/);
  assert.match((await second.logIn()).url.href, AT_APP);
});

Deno.test("a mailed link leads nowhere that a login could not", async () => {
  const { tab, links, verified } = await visiting();
  await verified();
  const browser = tab();
  await browser.open("/account/forgot?return_to=https://evil.test/");
  await browser.send("/forgot", { username: "ada" });
  await browser.open((await links())[0]);
  await browser.send("/reset", { newPassword: NEW_PASSWORD });
  assert.equal((await browser.logIn("ada", NEW_PASSWORD)).url.href, "http://localhost:8000/account");
});

Deno.test("with an app's URL set, the account page is still reached by opening it", async () => {
  const { tab } = await visiting({ appUrl: SHOP });
  assert.equal((await tab().enter()).url.pathname, "/account");
});

Deno.test("what was typed comes back after a login, to its own user alone and with no secret", async () => {
  for (const [username, expected] of [["ada", "Ada L."], ["bob", ""]]) {
    const { tab, api, clock } = await visiting();
    const browser = tab();
    await Promise.all([browser.enter(), api.signup("bob")]);
    clock.advance(100 * DAY);
    await browser.send("/profile", { name: "Ada L.", profilePassword: PASSWORD });
    await browser.logIn(username);
    const [, { name, profilePassword }] = browser.formAt("/profile");
    assert.deepEqual([name, profilePassword, /another account/.test(browser.page.text)], [expected, "", !expected]);
  }
});

Deno.test("another site's form is not laid before the user after a login", async () => {
  const { api } = await visiting();
  const form = { form_id: "x", email: "thief@example.com" };
  const { headers } = await api.call("POST", "/account/profile", { form, headers: { "Sec-Fetch-Site": "cross-site" } });
  assert.deepEqual([headers.get("Location"), headers.getSetCookie()], ["/account/login", []]);
});

Deno.test("a login to confirm knows the present name, takes no other account and makes none", async () => {
  const { tab, api, patch, clock, stores } = await visiting();
  const browser = tab();
  await Promise.all([browser.enter(), api.signup("bob")]);
  await patch("ada", { username: "adele" });
  clock.advance(6 * MINUTE);
  await browser.send("/end-sessions");
  clock.advance(20 * MINUTE);
  await browser.reload();
  assert.equal(browser.formAt("/login")[1].username, "adele");
  assert.match((await browser.follow(/login\/corp/)).text, /not linked to yours/);
  assert.match((await browser.logIn("bob")).text, /another account than/);
  assert.equal((await stores.users.listById({ after: "", limit: 9 })).length, 2);
  assert.match((await browser.logIn("adele")).text, /has not been made yet/);
  assert.match((await browser.send("/end-sessions")).text, /All sessions have ended/);
});

Deno.test("another account can be a provider's newcomer, also after an attempt that came too late", async () => {
  const { tab, apps: [, app], clock, mock, wayBack } = await visiting();
  const browser = tab();
  await browser.enter();
  await browser.open(app.url());
  await browser.follow(/select_account/);
  mock.twist = { claims: { preferred_username: "noor" } };
  browser.site.wayBack = (url) => (clock.advance(16 * MINUTE), wayBack(url));
  assert.match((await browser.follow(/login\/corp/)).text, /is over/);
  browser.site.wayBack = wayBack;
  assert.match((await browser.follow(/login\/corp/)).text, /Logged in as noor/);
  assert.match((await browser.send("/consent")).url.href, AT_APP);
});

Deno.test("a page that was left open changes nothing for whoever has logged in since", async () => {
  const { tab, api, stores } = await visiting();
  const browser = tab();
  await Promise.all([browser.enter(), api.signup("bob")]);
  const old = browser.formAt("/profile", { name: "Ada" });
  await browser.open("/account/login?prompt=select_account");
  await browser.logIn("bob");
  assert.deepEqual([(await browser.open(...old)).status, (await stores.users.findByKey("bob"))!.name], [403, null]);
});
