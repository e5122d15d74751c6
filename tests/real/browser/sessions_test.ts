import assert from "node:assert/strict";
import { Hono } from "hono";
import { createBoard, ROLES } from "../../../examples/board/board.tsx";
import { atOnce } from "../../contracts/fixtures.ts";
import { PASSWORD, refused } from "../../support/api.ts";
import { assertUsable, heading, logIn, press, serveOn, startBrowser, startSite } from "../../support/browser.ts";
import { instance, MINUTE } from "../../support/instance.ts";
import { freePort, mustRun, tempDirectory } from "../../support/process.ts";
import { testWith } from "../../support/programs.ts";
import { ROOT } from "../../support/service.ts";

function htmlPage(body: string) {
  return new Response(`<!DOCTYPE html>${body}`, { headers: { "Content-Type": "text/html" } });
}

testWith(["chromium"], "five tabs cross the access token's expiry together, again and again, and stay in", async () => {
  await using site = await startSite();
  await using browser = await startBrowser();
  await site.api.signup("alice");
  const first = await browser.open();
  await first.goto(`${site.url}/account`);
  await logIn(first);
  const tabs = [first, ...await atOnce(4, () => first.context().newPage())];
  for (let round = 1; round <= 4; round++) {
    site.clock.advance(15 * MINUTE);
    if (round % 2) await first.context().clearCookies({ name: "baton_access" });
    await Promise.all(tabs.map((tab) => tab.goto(`${site.url}/account`)));
    assert.deepEqual(await Promise.all(tabs.map(heading)), Array(5).fill("alice"));
    const [cookie] = (await first.context().cookies()).filter(({ name }) => name === "baton_refresh");
    assert.equal(cookie.value.split(".")[2], String(round));
  }
});

testWith(
  ["chromium"],
  "a form on another site or port can neither act nor log in, and the pages cannot be framed",
  async () => {
    await using site = await startSite();
    const port = freePort();
    await using _other = serveOn(port, (request) =>
      htmlPage(
        `<iframe src="${site.url}/account"></iframe><form method="post" action="${site.url}${
          new URL(request.url).pathname
        }">
      <input name="username" value="mallory"><input name="password" value="${PASSWORD}"><input name="transport" value="cookie">
      <button>Go</button></form>`,
      ));
    await using browser = await startBrowser();
    for (const name of ["alice", "mallory"]) {
      await site.api.signup(name);
    }
    const page = await browser.open();
    await page.goto(`${site.url}/account`);
    await logIn(page);

    // From another port SameSite lets the cookies through; from another site it withholds them.
    const attempts = [
      ["localhost", "/account/end-sessions"],
      ["localhost", "/account/logout"],
      ["evil.test", "/account/logout"],
      ["evil.test", "/account/login"],
      ["evil.test", "/login"],
    ];
    for (const [host, path] of attempts) {
      await page.goto(`http://${host}:${port}${path}`);
      assert.equal(await page.frames()[1].getByText("alice").count(), 0);
      const [response] = await Promise.all([page.waitForResponse(site.url + path), press(page, "Go")]);
      assert.equal(response.status(), 403, `${host} ${path}`);
    }
    await page.goto(`${site.url}/account`);
    assert.equal(await heading(page), "alice");
  },
);

testWith(
  ["chromium"],
  "over plain http, a cookie domain shares the session with a sibling that return_to leads to",
  async () => {
    const [loginPort, appPort] = [freePort(), freePort()];
    const [issuer, appOrigin] = [`http://login.acme.test:${loginPort}`, `http://app.acme.test:${appPort}`];
    const { baton, api } = await instance({ issuer, cookieDomain: "acme.test", allowedOrigins: [appOrigin] });
    await using _login = serveOn(loginPort, baton.routes.fetch);
    await using _app = serveOn(
      appPort,
      new Hono().get(
        "/",
        baton.authenticate({ redirectToLogin: true }),
        (c) => c.html(`<h1>Hello ${c.var.user.username}</h1>`),
      ).fetch,
    );
    await using browser = await startBrowser();
    await api.signup("alice");
    const page = await browser.open();
    await page.goto(appOrigin);
    await logIn(page);
    assert.equal(await heading(page), "Hello alice");
  },
);

const BUNDLE = `await (await import("./bin/build.js")).buildServerPackage(process.argv[1])`;

testWith(["chromium", "node"], "the fetch client works from another origin", async (t) => {
  using built = tempDirectory();
  await mustRun("node", ["--input-type=module", "--eval", BUNDLE, built.path], { cwd: ROOT });
  const port = freePort();
  await using app = serveOn(port, ({ url }) => {
    const { pathname } = new URL(url);
    if (!pathname.endsWith(".js")) return htmlPage("");
    return new Response(Deno.readFileSync(built.path + pathname), { headers: { "Content-Type": "text/javascript" } });
  });
  await using site = await startSite({ allowedOrigins: [app.url], refreshGrace: 0, logLevel: "debug" });
  await using browser = await startBrowser();
  await site.api.signup("alice");

  const start = (options: string) =>
    `import("/sdk/client.js").then(({ createClient }) => {
      window.client = createClient({ url: "${site.url}", ${options} });
      window.logouts = [];
      client.addEventListener("logout", ({ reason }) => logouts.push(reason));
    })`;
  const login = `client.login("alice", "${PASSWORD}")`;
  const me = `client.fetch("${site.url}/me").then((reply) => reply.status)`;

  await t.step(
    "tabs that share localStorage take turns to refresh, so that even strict rotation logs no one out",
    async () => {
      const first = await browser.open();
      const tabs = [first, ...await atOnce(4, () => first.context().newPage())];
      for (const tab of tabs) await tab.goto(app.url).then(() => tab.evaluate(start("storage: localStorage")));
      await first.evaluate(login);
      for (const tab of tabs) await tab.waitForFunction("localStorage.length === 1");
      for (let round = 1; round <= 10; round++) {
        site.clock.advance(15 * MINUTE);
        assert.deepEqual(await Promise.all(tabs.map((tab) => tab.evaluate(me))), Array(5).fill(200));
        assert.match(
          await first.evaluate("Object.values(localStorage)[0]"),
          new RegExp(`brt1\\.[\\w-]+\\.${round}\\.`),
        );
      }
      await first.evaluate("client.logout()");
      assert.equal(await tabs[1].evaluate(me), 401);
      assert.equal(await tabs[1].evaluate("logouts.length"), 1);
    },
  );

  await t.step("bound tabs share a key that no script can read, and losing it is a clean logout", async () => {
    const first = await browser.open();
    const second = await first.context().newPage();
    const open = (tab: typeof first) =>
      tab.goto(app.url).then(() => tab.evaluate(start("storage: localStorage, bind: true")));
    await Promise.all([first, second].map(open));
    await first.evaluate(login);
    await second.waitForFunction("localStorage.length === 1");
    site.clock.advance(15 * MINUTE);
    assert.deepEqual([await second.evaluate(me), await first.evaluate(me)], [200, 200]);
    refused(
      await site.api.refresh(JSON.parse(await first.evaluate("Object.values(localStorage)[0]"))),
      401,
      "invalid_proof",
    );
    const isExtractable = `new Promise((resolve) => indexedDB.open("baton").onsuccess = ({ target: { result } }) =>
    result.transaction("keys").objectStore("keys").getAll().onsuccess = ({ target }) =>
      resolve(target.result.map(({ privateKey }) => privateKey.extractable), result.close()))`;
    assert.deepEqual(await first.evaluate(isExtractable), [false]);

    await first.evaluate(`new Promise((resolve) => indexedDB.deleteDatabase("baton").onsuccess = () => resolve())`);
    await open(first);
    assert.deepEqual(await first.evaluate("client.getUser().then((user) => [user, logouts])"), [null, ["key_lost"]]);
    await first.evaluate(login);
    await second.waitForFunction(
      `Object.values(localStorage)[0] === ${JSON.stringify(await first.evaluate("Object.values(localStorage)[0]"))}`,
    );
    assert.equal(await second.evaluate(me), 200);
  });

  await t.step("with cookies it stays in across expiry and never sees a token", async () => {
    const page = await browser.open();
    await page.goto(app.url);
    await page.evaluate(start('transport: "cookie"'));
    await page.evaluate(login);
    site.clock.advance(15 * MINUTE);
    const seen = await page.evaluate(`client.fetch("${site.url}/refresh", { method: "POST" })
      .then(async (reply) => JSON.stringify([reply.status, [...reply.headers], await reply.text(), document.cookie]))`);
    assert.match(String(seen), /^\[200/);
    assert.doesNotMatch(String(seen), /brt1|eyJ/);
    assert.equal(await page.evaluate(me), 200);
    await page.evaluate("client.logout()");
    assert.deepEqual(await page.evaluate(`Promise.all([${me}, client.isLoggedIn(), logouts])`), [401, false, [
      "logout",
    ]]);
  });

  await t.step("a page that adds tracing headers to its requests can log in", async () => {
    const page = await browser.open();
    await page.goto(app.url);
    await page.evaluate(start(`fetch(request) {
      request.headers.set("traceparent", "00-0af7651916cd43dd8448eb211c80319c-b7ad6b7169203331-01");
      request.headers.set("X-Request-Id", "1");
      return fetch(request);
    }`));
    await page.evaluate(login);
    assert.equal(await page.evaluate(me), 200);
  });

  await t.step(
    "while one tab's refresh hangs, another aborts or goes on, and the late reply undoes nothing",
    async () => {
      const stuck = await browser.open();
      const other = await stuck.context().newPage();
      const holding = `async fetch(request) {
      const reply = await fetch(request);
      if (request.url.endsWith("/refresh")) await new Promise((resolve) => window.release = resolve);
      return reply;
    }`;
      for (const [tab, options] of [[stuck, holding], [other, ""]] as const) {
        await tab.goto(app.url).then(() => tab.evaluate(start(`storage: localStorage, ${options}`)));
      }
      await stuck.evaluate(login);
      site.clock.advance(15 * MINUTE);
      await stuck.evaluate(`void (window.late = ${me})`);
      await stuck.waitForFunction("window.release !== undefined");
      await other.waitForFunction("Object.values(localStorage)[0]?.includes('retryKey')");
      const aborted = `client.fetch("${site.url}/me", { signal: AbortSignal.timeout(300) }).catch(({ name }) => name)`;
      assert.deepEqual([await other.evaluate(aborted), await other.evaluate(me)], ["TimeoutError", 200]);
      const kept = await other.evaluate("Object.values(localStorage)[0]");
      await stuck.waitForFunction((kept) => Object.values(localStorage)[0] === kept, kept);
      assert.equal(await stuck.evaluate("release(), late"), 200);
      assert.equal(await stuck.evaluate("Object.values(localStorage)[0]"), kept);
    },
  );

  await t.step("an origin that is not allowed gets nowhere", async () => {
    const page = await browser.open();
    await page.goto(`http://127.0.0.1:${port}`);
    await page.evaluate(start(""));
    await assert.rejects(page.evaluate(login), /Failed to fetch/);
  });
});

testWith(["chromium"], "on the board an admin writes and a new user reads", async () => {
  const port = freePort();
  const { baton, admin } = await instance({ issuer: `http://localhost:${port}/auth`, roles: ROLES });
  await using board = serveOn(port, createBoard(baton).fetch);
  await using browser = await startBrowser();
  await admin();
  const [writer, reader] = [await browser.open(), await browser.open()];
  await writer.goto(board.url);
  await logIn(writer, "root");
  await writer.getByLabel("New post").fill("<b>Hello</b>");
  await press(writer, "Post");
  await assertUsable(writer);
  await press(writer, "Log out");
  await logIn(writer, "root");
  assert.equal(await heading(writer), "Board");

  await reader.goto(board.url);
  await reader.getByRole("link", { name: "Create an account" }).click();
  await logIn(reader, "bob");
  assert.equal(await reader.locator("article p").first().innerText(), "<b>Hello</b>");
  assert.equal(await reader.locator("main form").count(), 0);
});
