import assert from "node:assert/strict";
import * as oidc from "openid-client";
import {
  assertUsable,
  complaintsOf,
  fieldErrors,
  follow,
  heading,
  logIn,
  press,
  startBrowser,
  startSite,
} from "../../support/browser.ts";
import { freePort } from "../../support/process.ts";
import { testWith } from "../../support/programs.ts";
import { startApp } from "./apps.ts";
import { logInUpstream, providersAt, startUpstream } from "./upstream.ts";
import { APP_TEXT, ENGLISH, KOREAN, OUTSIDE_TEXT } from "../../support/texts.ts";

const SCREENS = [
  { screen: "in English on a desktop", text: ENGLISH, options: {} },
  { screen: "in Korean on a phone", text: KOREAN, options: { locale: "ko-KR", viewport: { width: 360, height: 740 } } },
];

for (const { screen, text, options } of SCREENS) {
  const [apps, links] = [APP_TEXT, OUTSIDE_TEXT].map((of) => of[text.language]);

  testWith(["chromium"], `an admin adds, changes and deletes an app ${screen}`, async () => {
    await using site = await startSite();
    await using browser = await startBrowser();
    await site.admin();
    const page = await browser.open(options);
    const complaints = complaintsOf(page);
    const secretShown = async () => /bcs1_[\w-]+/.exec(await page.content())?.[0];

    await page.goto(`${site.url}/account/admin/apps`);
    await logIn(page, "root");
    await follow(page, apps.newApp);
    await page.fill("#name", "Wiki");
    await page.fill("#redirectUris", "wiki.example/callback");
    await page.check("[name=roles][value=admin]");
    await press(page, apps.add);
    assert.deepEqual(Object.keys(await fieldErrors(page)), ["redirectUris"]);
    await assertUsable(page);

    await page.fill("#redirectUris", "https://wiki.example/callback\nhttps://wiki.example/login/generic_oauth");
    await press(page, apps.add);
    const first = await secretShown();
    assert.ok(first);
    await assertUsable(page);

    await page.fill("#name", "Team wiki");
    await page.uncheck("[name=pkce]");
    await press(page, apps.save);
    assert.deepEqual([await heading(page), await secretShown()], ["Team wiki", undefined]);
    const [{ roles, pkce, redirectUris }] = await site.ports.clients.list();
    assert.deepEqual([roles, pkce, redirectUris.length], [["admin"], false, 2]);

    await follow(page, apps.title);
    await assertUsable(page);
    await follow(page, "Team wiki");
    await page.click("summary");
    await assertUsable(page);
    await press(page, apps.newSecret);
    assert.notEqual(await secretShown() ?? first, first);

    await page.click("summary");
    await press(page, apps.delete);
    assert.equal(await page.getByRole("status").innerText(), apps.notices.app_deleted);
    assert.deepEqual(await site.ports.clients.list(), []);
    await assertUsable(page);
    assert.deepEqual(complaints, []);
  });

  testWith(["chromium"], `a user meets the pages for apps and links ${screen}`, async (t) => {
    const port = freePort();
    await using site = await startSite({ providers: providersAt(port) });
    await using _upstream = await startUpstream(port, site.url);
    const admin = await site.admin();
    await using app = await startApp(site, admin, { public: true });
    await using browser = await startBrowser();
    await site.api.signup("alice");
    const page = await browser.open(options);

    await t.step("the consent page says what the app gets, and the account page takes it back", async () => {
      await page.goto(await app.loginUrl({ scope: "openid email offline_access" }));
      await assertUsable(page);
      await logIn(page);
      const { openid, email, offline_access } = apps.scopes;
      assert.deepEqual(await page.getByRole("listitem").allInnerTexts(), [openid, email, offline_access]);
      await assertUsable(page);
      await press(page, apps.allow);
      const { refresh_token } = await app.tokensOf(page);

      await page.goto(`${site.url}/account`);
      await page.getByRole("button", { name: links.link({ provider: "Corp" }) }).click();
      await logInUpstream(page, "ally");
      await assertUsable(page);
      await press(page, apps.end);
      await assert.rejects(oidc.refreshTokenGrant(app.config, refresh_token!), { error: "invalid_grant" });
      await page.goto(await app.loginUrl());
      assert.equal(await heading(page), apps.consentTitle({ app: "Notes" }));
    });

    await t.step("an address that is not registered is shown, and not followed", async () => {
      await page.goto(await app.loginUrl({ redirect_uri: `${app.url}/a/long/path/that/nobody/has/registered` }));
      assert.match(await page.innerText("code"), /has\/registered$/);
      await assertUsable(page);
    });

    await t.step("a user without the role can go back, or use another account", async () => {
      await using wiki = await startApp(site, admin, { name: "Wiki", roles: ["admin"] });
      await page.goto(await wiki.loginUrl());
      assert.equal(await heading(page), apps.noRoleTitle({ app: "Wiki" }));
      await assertUsable(page);
      await follow(page, text.backTo({ product: "Wiki" }));
      await assert.rejects(wiki.tokensOf(page), { error: "access_denied" });
      await page.goto(await wiki.loginUrl());
      await follow(page, text.switchUser);
      await logIn(page, "root");
      assert.equal((await wiki.tokensOf(page)).claims()!.preferred_username, "root");
    });

    await t.step("a logout without an ID token waits to be confirmed", async () => {
      const url = oidc.buildEndSessionUrl(app.config, { post_logout_redirect_uri: `${app.url}/bye` }).href;
      await page.goto(url);
      await assertUsable(page);
      await follow(page, apps.stay);
      assert.equal(await heading(page), "root");
      await page.goto(url);
      await press(page, text.logOut);
      assert.equal(page.url(), app.home);
      await page.goto(`${site.url}/account`);
      assert.equal(await heading(page), text.logIn);
    });
  });
}

testWith(["chromium"], "an admin's menu breaks no word on a phone", async () => {
  await using site = await startSite();
  await using browser = await startBrowser();
  await site.admin();
  const page = await browser.open({ viewport: { width: 320, height: 600 } });
  await page.goto(`${site.url}/account/admin/apps`);
  await logIn(page, "root");
  assert.equal(await page.locator("nav a").count(), 4);
  for (const link of await page.locator("nav a").all()) assert.ok((await link.boundingBox())!.height < 48);
});
