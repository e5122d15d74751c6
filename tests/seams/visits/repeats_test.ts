import assert from "node:assert/strict";
import { unavailable } from "../../../src/domain/errors.ts";
import { type CallOptions, jarOf, ok, PASSWORD, type Reply } from "../../support/api.ts";
import { instance, MINUTE } from "../../support/instance.ts";
import { Visitor } from "../../support/visitor.ts";
import { visiting } from "./support.ts";

async function loginForm() {
  const site = await visiting();
  await site.api.signup("ada");
  const browser = site.tab();
  await browser.open("/account/login");
  const [action, form] = browser.formAt("/login", { username: "ada", password: PASSWORD });
  const post = (options: CallOptions = {}, api = site.api) => api.call("POST", action, { form, ...options });
  return { ...site, post };
}

const tokenIn = (reply: Reply) => /baton_refresh=([^;]+)/.exec(jarOf(reply).Cookie)?.[1];

Deno.test("a form that is sent twice gets the same reply from any instance, but only in its own browser and for a while", async () => {
  const { post, clock, stores } = await loginForm();
  const other = await instance({}, { clock, stores });
  const [first, second] = (await Promise.all([post(), post({}, other.api)])).map(tokenIn);
  assert.deepEqual([typeof first, second], ["string", first]);
  assert.notEqual(tokenIn(await post({ from: "198.51.100.7" })), first);
  assert.notEqual(tokenIn(await post({ headers: { "User-Agent": "another" } })), first);
  assert.equal((await post({ headers: { "Sec-Fetch-Site": "cross-site" } })).status, 403);
  clock.advance(2 * MINUTE);
  assert.notEqual(tokenIn(await post()), first);
});

Deno.test("a repeat hands out no token that has been spent or ended since", async () => {
  const { post, api } = await loginForm();
  const refreshToken = tokenIn(await post())!;
  const renewed = ok(await api.refresh({ refreshToken }));
  assert.equal(tokenIn(await post()), undefined);
  await api.logout(renewed);
  ok(await api.refresh({ refreshToken: tokenIn(await post())! }));
});

Deno.test("forms work while the store that remembers them fails", async () => {
  const { post, stores } = await loginForm();
  stores.tickets.add = () => Promise.reject(unavailable("A store"));
  assert.match(tokenIn(await post())!, /^brt1/);
});

Deno.test("an admin's link and an app's secret survive a reload in that browser, and go when they are replaced", async () => {
  const { admin, api, apps: [app] } = await visiting();
  await Promise.all([admin(), api.signup("ada")]);
  const [one, other] = [new Visitor(api), new Visitor(api)];
  for (const visitor of [one, other]) await visitor.logIn("root");
  const cases = [["/account/admin/users/ada/reset-link", /token=(bpr1[^<]+)/], [
    `/account/admin/apps/${app.clientId}/secret`,
    /secret<\/dt><dd><code>([\w-]{30,})/i,
  ]] as const;
  for (const [path, pattern] of cases) {
    const { url, text } = await one.go(path, {});
    const shownTo = async (visitor: Visitor) => pattern.exec((await visitor.go(url.href)).text)?.[1];
    assert.deepEqual([await shownTo(one), await shownTo(other)], [pattern.exec(text)![1], undefined]);
    await other.go(path, {});
    assert.equal(await shownTo(one), undefined);
  }
});

Deno.test("a repeat without the first's cookies gets none of its reply", async () => {
  const { api, admin, clock } = await visiting();
  await admin();
  for (const form of [{ newUsername: "bob" }, { newUsername: "eve", form_id: "chosen" }] as Record<string, string>[]) {
    const headers = await api.cookieSession("root");
    clock.advance(20 * MINUTE);
    assert.ok(tokenIn(await api.call("POST", "/account/admin/new", { form, headers })));
    const again = await api.call("POST", "/account/admin/new", { form });
    assert.deepEqual([tokenIn(again), again.headers.get("Location")!.split("?")[0]], [undefined, "/account/login"]);
  }
});

Deno.test("a logout leaves no half-finished login in the browser", async () => {
  const { tab } = await visiting({ requireMfa: "all" });
  const browser = tab();
  assert.ok((await browser.enter()).key);
  await browser.open("/account/logout", {});
  assert.equal((await browser.open("/account/second-factor")).url.pathname, "/account/login");
});
