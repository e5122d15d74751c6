import assert from "node:assert/strict";
import { type BatonEnv, connectBaton } from "baton-auth/hono";
import { Hono } from "hono";
import type { Page } from "playwright-core";
import type { SettingOptions } from "../../../src/adapters/settings/options.ts";
import { PASSWORD } from "../../support/api.ts";
import { assertUsable, heading, logIn, press, serveOn, startBrowser, startSite } from "../../support/browser.ts";
import { instance, MINUTE, SECOND } from "../../support/instance.ts";
import { freePort, sleep } from "../../support/process.ts";
import { testWith } from "../../support/programs.ts";
import { SERVICE_KEY } from "../../support/service.ts";

/** An application on the remote middleware, whose `/slow` answers when the test lets it. */
async function setUp(options: SettingOptions = {}) {
  await using stack = new AsyncDisposableStack();
  const port = freePort();
  const url = `http://localhost:${port}`;
  const site = stack.use(await startSite({ serviceKey: SERVICE_KEY, allowedOrigins: [url], ...options }));
  const baton = connectBaton({ url: `http://127.0.0.1:${site.port}`, serviceKey: SERVICE_KEY, clock: site.clock });
  const [reached, released] = [Promise.withResolvers<void>(), Promise.withResolvers<void>()];
  stack.use(serveOn(
    port,
    new Hono<BatonEnv>()
      .get("/favicon.ico", (c) => c.body(null, 204))
      .use("/checked", baton.authenticate({ verifyOnly: true, redirectToLogin: true }))
      .use(baton.authenticate({ redirectToLogin: true }))
      .use("/slow", (_, next) => (reached.resolve(), released.promise.then(next)))
      .get("*", (c) => c.html(`<h1>Hello ${c.var.user.username}</h1>`)).fetch,
  ));
  stack.defer(released.resolve);
  const browser = stack.use(await startBrowser());
  for (const name of ["alice", "bob"]) await site.api.signup(name);
  const page = await browser.open();
  await page.goto(url);
  await logIn(page);
  site.clock.advance(15 * MINUTE);
  await page.context().clearCookies({ name: "baton_access" });

  async function beginSlow() {
    const tab = await page.context().newPage();
    const loaded = tab.goto(`${url}/slow`).catch(() => {});
    await reached.promise;
    return { tab, finish: () => (released.resolve(), loaded) };
  }
  async function greeting(path = "/") {
    await page.goto(url + path);
    return heading(page);
  }
  return Object.assign(stack.move(), { site, url, page, beginSlow, greeting });
}

async function doubleClick(page: Page, name: string) {
  // The first click has reached the server by the time of the second.
  await page.getByRole("button", { name, exact: true }).last().evaluate((button: { click(): void }) => {
    button.click();
    setTimeout(() => button.click(), 60);
  });
}

testWith(["chromium"], "closing the tab that renews logs no one out", async () => {
  await using app = await setUp();
  const slow = await app.beginSlow();
  await slow.tab.close();
  await slow.finish();
  app.site.clock.advance(MINUTE);
  assert.equal(await app.greeting(), "Hello alice");
});

testWith(["chromium"], "opening a page while a long export renews logs no one out", async () => {
  await using app = await setUp();
  const slow = await app.beginSlow();
  app.site.clock.advance(12 * SECOND);
  assert.equal(await app.greeting(), "Hello alice");
  await slow.finish();
  app.site.clock.advance(15 * MINUTE);
  assert.equal(await app.greeting(), "Hello alice");
});

testWith(["chromium"], "a slow renewing reply does not overwrite a later login", async () => {
  await using app = await setUp();
  const slow = await app.beginSlow();
  await app.page.goto(`${app.site.url}/account/logout?return_to=${app.url}`);
  await assertUsable(app.page);
  await press(app.page, "Log out");
  await logIn(app.page, "bob");
  app.site.clock.advance(SECOND / 5);
  await slow.finish();
  assert.equal(await app.greeting(), "Hello bob");
});

testWith(
  ["chromium"],
  "a page that only checks, and a tab left at the login page, go on without a password",
  async () => {
    await using app = await setUp();
    assert.equal(await app.greeting("/checked"), "Hello alice");
    await app.page.context().clearCookies();
    const waiting = await app.page.context().newPage();
    await waiting.goto(app.url);
    assert.equal(await app.greeting(), "Log in");
    await logIn(app.page);
    await waiting.reload();
    assert.equal(await heading(waiting), "Hello alice");
  },
);

testWith(["chromium"], "a double click on signup or on a password change leaves the user logged in", async () => {
  await using site = await startSite();
  const { hash } = site.ports.passwords;
  site.ports.passwords.hash = (password) => sleep(300).then(() => hash(password));
  await using browser = await startBrowser();
  const page = await browser.open();
  await page.goto(`${site.url}/account/signup`);
  await page.fill("#username", "alice");
  await page.fill("#password", PASSWORD);
  await doubleClick(page, "Create account");
  await page.getByRole("heading", { name: "alice" }).waitFor();
  await page.fill("#currentPassword", PASSWORD);
  await page.fill("#newPassword", `${PASSWORD}!`);
  await doubleClick(page, "Change password");
  await page.getByText("Your password is changed").waitFor();
  assert.equal(await heading(page), "alice");
  assert.equal(site.log.filter((line) => /"POST".*"\/account\/(signup|password)"/.test(line)).length, 4);
});

testWith(
  ["chromium"],
  "cookies that do not reach the application are named as the cause, until the domain is widened",
  async () => {
    const [loginPort, appPort] = [freePort(), freePort()];
    const [issuer, appOrigin] = [`http://login.acme.test:${loginPort}`, `http://app.acme.test:${appPort}`];
    let current = await instance({ issuer, allowedOrigins: [appOrigin] });
    await using _login = serveOn(loginPort, (request, info) => current.baton.routes.fetch(request, info));
    await using _app = serveOn(
      appPort,
      (request, info) =>
        new Hono().get(
          "/",
          current.baton.authenticate({ redirectToLogin: true }),
          (c) => c.html(`<h1>Hello ${c.var.user.username}</h1>`),
        )
          .fetch(request, info),
    );
    await using browser = await startBrowser();
    for (const name of ["alice", "bob"]) {
      await current.api.signup(name);
    }
    const [page, other] = [await browser.open(), await browser.open()];
    for (const tab of [other, page]) {
      await tab.goto(appOrigin);
      await logIn(tab);
      assert.equal(await heading(tab), "Your login did not reach this site");
    }
    await assertUsable(page);

    current = await instance({ issuer, allowedOrigins: [appOrigin], cookieDomain: "acme.test" }, current);
    current.clock.advance(MINUTE);
    await page.goto(appOrigin);
    assert.equal(await heading(page), "Hello alice");
    await other.goto(`${issuer}/account/login?prompt=login`);
    await logIn(other, "bob");
    current.clock.advance(15 * MINUTE);
    for (const [tab, name] of [[page, "alice"], [other, "bob"]] as const) {
      await tab.goto(`${issuer}/account`);
      assert.equal(await heading(tab), name);
      assert.deepEqual((await tab.context().cookies()).map(({ domain }) => domain), [".acme.test", ".acme.test"]);
    }
  },
);

testWith(["chromium"], "a browser that refuses the cookies is told so, not shown the form again", async () => {
  const port = freePort();
  const { baton, api } = await instance({ issuer: "https://login.acme.test" });
  await using _login = serveOn(port, baton.routes.fetch);
  await using browser = await startBrowser();
  await api.signup("alice");
  const page = await browser.open();
  await page.goto(`http://login.acme.test:${port}/account`);
  await logIn(page);
  assert.match(await page.locator("main").innerText(), /did not bring its login cookies back.*https/s);
});
