import assert from "node:assert/strict";
import { readSettings } from "../../../src/adapters/settings/settings.ts";
import { ok } from "../../support/api.ts";
import { MINUTE } from "../../support/instance.ts";
import { visiting } from "./support.ts";

async function enrolled(mix?: object) {
  const site = await visiting(mix);
  const browser = site.tab();
  if (!(await browser.enter()).key) await browser.open("/account/factors/totp");
  const path = browser.page.url.pathname;
  const { codes } = await browser.send(path, { code: await site.nextCode(browser.page.key!) });
  async function useCode() {
    await browser.open("/account/login?prompt=login");
    await browser.logIn();
    return await browser.send("/second-factor", { code: codes.pop()! });
  }
  return { ...site, browser, useCode, factors: async () => (await site.stores.users.findByKey("ada"))!.factors };
}

Deno.test("a lost authenticator app can be replaced where a factor is required", async () => {
  const { browser, useCode, nextCode, finish, ticket } = await enrolled({ requireMfa: "all" });
  await useCode();
  assert.match((await browser.send("/totp/remove")).text, /cannot do without/);
  const { key } = await browser.follow(/factors\/totp$/);
  await browser.send("/totp", { code: await nextCode(key!) });
  ok(await finish(await ticket("ada"), await nextCode(key!)));
});

Deno.test("removing a factor and replacing the codes ask first, and few codes are warned of", async () => {
  const { browser, useCode, factors } = await enrolled();
  for (let left = 9; left >= 3; left--) assert.equal(/only 3 recovery codes/.test((await useCode()).text), left === 3);
  const [before, account] = [await factors(), browser.page];
  assert.match((await browser.send("/recovery-codes")).text, /\(3 left\) stop working/);
  assert.match((await browser.send("/totp/remove", {}, account)).text, /recovery codes go with it/);
  assert.deepEqual(await factors(), before);
  await browser.send("/totp/remove");
  assert.equal((await factors()).totp, null);
});

Deno.test("a passkey that comes too late is said to be lost, and the login page keeps its help after a provider's error", async () => {
  const { tab, authenticator, clock, mock } = await visiting();
  const browser = tab();
  await browser.enter();
  async function add(minutes: number) {
    const credential = JSON.stringify(authenticator().create(browser.page.forms[0].options));
    clock.advance(minutes * MINUTE);
    return await browser.send("/passkeys", { credential });
  }
  await browser.open("/account/factors/passkeys");
  assert.match((await add(11)).text, /passkey was not saved/);
  await browser.logIn();
  assert.equal((await add(1)).codes.length, 10);
  mock.isDown = true;
  assert.match((await tab().open("/account/login/corp")).text, /not answering.*Use a passkey.*Lost your passkey/s);
  assert.ok((await tab().open("/account/login/corp")).forms.some(({ options }) => options));
});

Deno.test("a role has a label in each language, and Korean admin pages hold no English", async () => {
  const roles = { admin: ["*"], editor: [] };
  const { tab, admin, api, apps: [app] } = await visiting({ roles, roleLabels: { editor: { ko: "편집자" } } });
  await Promise.all([admin(), api.signup("ada")]);
  const browser = tab("ko");
  await browser.enter("root");
  assert.match((await browser.open("/account/admin/users/ada")).text, /관리자\n편집자\n일반 사용자/);
  const pages = [await browser.send("/details", { claims: "[]" }), await browser.open("/account/admin/audit")];
  await browser.open(`/account/admin/apps/${app.clientId}`);
  pages.push(await browser.send(app.clientId, { redirectUris: "nowhere", audience: "a b" }));
  for (const { text } of pages) assert.doesNotMatch(text, /must|created|\buser\b/);
  assert.throws(
    () => readSettings({ BATON_ROLE_LABELS: '{"user": {"de": "Nutzer"}}' }),
    /BATON_ROLE_LABELS must give labels in en or ko/,
  );
});

Deno.test("a second login in the same browser goes on with the key that the first has shown", async () => {
  const { tab } = await visiting({ requireMfa: "all" });
  const browser = tab();
  const { key } = await browser.enter();
  assert.deepEqual([typeof key, (await browser.enter()).key], ["string", key]);
  assert.notEqual((await browser.enter("bob")).key, key);
});
