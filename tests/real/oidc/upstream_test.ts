import assert from "node:assert/strict";
import type { Page } from "playwright-core";
import { assertUsable, follow, heading, logIn, press, startBrowser, startSite } from "../../support/browser.ts";
import { eventually, freePort, tempDirectory } from "../../support/process.ts";
import { testWith } from "../../support/programs.ts";
import { startApp, startIssuer } from "./apps.ts";
import { logInUpstream, providersAt, startUpstream } from "./upstream.ts";

async function begin(page: Page, url: string) {
  await page.goto(url);
  await follow(page, "Continue with Corp");
  return page;
}

function alertOn(page: Page) {
  return page.getByRole("alert").innerText();
}

testWith(["chromium"], "users log in to Baton with oidc-provider", async (t) => {
  const port = freePort();
  await using site = await startSite({ providers: providersAt(port) });
  await using _upstream = await startUpstream(port, site.url);
  await using browser = await startBrowser();
  const account = `${site.url}/account`;
  async function enterAs(name: string, url = account) {
    const page = await begin(await browser.open(), url);
    await logInUpstream(page, name);
    return page;
  }

  await t.step("the first login makes an account, and the second finds it", async () => {
    assert.equal(await heading(await enterAs("dana")), "dana");
    const page = await enterAs("dana");
    assert.equal(await heading(page), "dana");
    await press(page, "Unlink");
    assert.match(await alertOn(page), /Add another way to log in first/);
  });

  await t.step("two tabs that began before either finished both get to where they were going", async () => {
    const one = await begin(await browser.open(), `${account}/login?return_to=/account?tab=1`);
    const two = await begin(await one.context().newPage(), `${account}/login?return_to=/account?tab=2`);
    await logInUpstream(one, "erin");
    await logInUpstream(two, "erin");
    assert.deepEqual([one.url(), two.url()], [`${account}?tab=1`, `${account}?tab=2`]);
    await one.reload();
    assert.deepEqual([await heading(one), await heading(two)], ["erin", "erin"]);
  });

  await t.step("a login that an app began ends at that app", async () => {
    await using app = await startApp(site, await site.admin());
    const { preferred_username, amr } = (await app.tokensOf(await enterAs("dana", await app.loginUrl()))).claims()!;
    assert.deepEqual([preferred_username, amr], ["dana", ["fed"]]);
  });

  await t.step("a linked account logs its user in, until it is unlinked", async () => {
    await site.api.signup("alice");
    const page = await browser.open();
    await page.goto(account);
    await logIn(page);
    await page.getByRole("button", { name: "Link Corp" }).click();
    await logInUpstream(page, "ally");
    assert.equal(await page.getByRole("status").innerText(), "The account is linked.");
    const elsewhere = await enterAs("ally");
    assert.equal(await heading(elsewhere), "alice");

    await press(page, "Unlink");
    assert.equal(await heading(page), "alice");
    await elsewhere.reload();
    assert.equal(await heading(elsewhere), "Log in");
    assert.equal(await heading(await enterAs("ally")), "ally");
  });

  await t.step("cancelling at the provider leads back to the login page", async () => {
    const page = await begin(await browser.open(), account);
    await follow(page, "[ Cancel ]");
    assert.equal(await alertOn(page), "The login with Corp was cancelled.");
  });
});

testWith(["chromium"], "a server starts while its provider is down, and uses it once it is up", async (t) => {
  using data = tempDirectory();
  const port = freePort();
  const variables = { BATON_DATA_DIR: data.path, BATON_PROVIDERS: JSON.stringify(providersAt(port)) };
  await using service = await startIssuer(variables);
  await using browser = await startBrowser();
  const account = `${service.issuer}/account`;
  const page = await browser.open();

  await t.step("start-up prints the callback address", () => {
    assert.ok(service.output.includes(`with Corp: ${account}/callback/corp`), service.output);
  });

  await t.step("the page says who is not answering, and takes a password instead", async () => {
    await service.api.signup("alice");
    const page = await begin(await browser.open(), account);
    assert.match(await alertOn(page), /^Corp is not answering/);
    await assertUsable(page);
    await logIn(page);
    await press(page, "Link Corp");
    assert.match(await page.innerText("main"), /Corp is not answering/);
    await follow(page, "Go to your account");
    assert.equal(await heading(page), "alice");
  });

  await t.step("the same page's button works when the provider is back", async () => {
    await begin(page, account);
    await using _upstream = await startUpstream(port, service.issuer);
    await follow(page, "Continue with Corp");
    await logInUpstream(page, "dana");
    assert.equal(await heading(page), "dana");
  });

  await t.step("baton user unlink takes the link away, and the session that came by it", async () => {
    const { stdout } = await service.cli("user", "unlink", "dana", "corp");
    assert.match(stdout, /^dana can no longer log in with corp\./);
    await eventually("the session has ended", async () => await page.reload() && await heading(page) === "Log in");
    const again = await service.cli("user", "unlink", "dana", "corp");
    assert.equal(again.code, 1);
    assert.match(again.stderr, /no such link/);
  });
});
