import assert from "node:assert/strict";
import type { Page } from "playwright-core";
import { Api, ok } from "../../support/api.ts";
import { assertUsable, heading, logIn, press, startBrowser, startSite } from "../../support/browser.ts";
import { MINUTE } from "../../support/instance.ts";
import { Daemon, freePort, isListening } from "../../support/process.ts";
import { findProgram, testWith } from "../../support/programs.ts";
import { demanding, startProxy } from "../../support/proxies.ts";
import { ROOT } from "../../support/service.ts";

const shown = async (page: Page) => JSON.parse(await page.locator("pre").innerText());

for (const name of ["nginx", "caddy", "traefik"] as const) {
  testWith(["chromium", name], `a browser behind ${name}`, async (t) => {
    await using example = await startProxy(name);
    await using browser = await startBrowser();
    const { url, clock } = example;
    await example.auth.signup("alice");
    const page = await browser.open();
    const generation = async () =>
      (await page.context().cookies()).find(({ name }) => name === "baton_refresh")?.value.split(".")[2];
    // 6 KB, most of which grows threefold when it is encoded.
    const wanted = `${url}/report?year=2026&q=a%26b&long=${"=&/".repeat(2000)}`;

    await t.step("is sent to log in, and comes back to a long link", async () => {
      await page.goto(wanted);
      assert.equal(await heading(page), "Log in");
      await logIn(page);
      assert.deepEqual([page.url(), (await shown(page))["x-username"]], [wanted, "alice"]);
    });

    await t.step("is renewed on GET, on a form's POST and on a script's", async () => {
      for (let round = 0; round < 4; round++) {
        clock.advance(15 * MINUTE);
        await page.reload();
        assert.deepEqual([page.url(), (await shown(page))["x-username"]], [wanted, "alice"]);
      }
      clock.advance(15 * MINUTE);
      const posted = await page.evaluate("fetch('/', { method: 'POST', body: '12345' }).then((reply) => reply.json())");
      assert.partialDeepStrictEqual(posted, { "method": "POST", "bytes": 5, "x-username": "alice" });
      clock.advance(15 * MINUTE);
      await page.evaluate(`document.body.innerHTML = '<form method=post action=/form><button name=a value=b>Go'`);
      await press(page, "Go");
      assert.partialDeepStrictEqual(await shown(page), { "method": "POST", "bytes": 3, "x-username": "alice" });
      assert.equal(await generation(), "6");
    });

    await t.step("opens a WebSocket", async () => {
      const answer = await page.evaluate(`new Promise((resolve, reject) => {
        const socket = new WebSocket("ws://" + location.host + "/socket");
        Object.assign(socket, { onopen: () => socket.send("hi"), onerror: reject });
        socket.onmessage = ({ data }) => { socket.close(); resolve(data); };
      })`);
      assert.equal(answer, "alice: hi");
    });

    await t.step("logs out, and is brought back to the application", async () => {
      await page.goto(`${url}/auth/account/logout?return_to=/bye`);
      await press(page, "Log out");
      assert.deepEqual([await heading(page), await generation()], ["Log in", undefined]);
      assert.equal(new URL(new URL(page.url()).searchParams.get("return_to")!, url).href, `${url}/bye`);
    });
  });
}

for (const name of ["caddy", "traefik"] as const) {
  testWith(["chromium", name], `behind ${name} a missing permission is a page, and costs no session`, async () => {
    await using example = await startProxy(name, {}, demanding("reports:read"));
    await using browser = await startBrowser();
    await example.auth.signup("alice");
    await example.baton.admin();
    const [alice, root] = [await browser.open(), await browser.open()];
    for (const [page, username] of [[alice, "alice"], [root, "root"]] as const) {
      await page.goto(`${example.url}/?permission=`);
      await logIn(page, username);
    }
    for (let round = 0; round < 2; round++) {
      example.clock.advance(15 * MINUTE);
      assert.equal((await alice.reload())?.status(), 403);
      assert.equal((await root.reload())?.status(), 200);
    }
    assert.equal(await heading(alice), "You do not have access");
    await assertUsable(alice);
  });

  testWith([name], `behind ${name} a visitor cannot claim an identity, not even in a preflight`, async () => {
    const Origin = "https://app.example.com";
    await using example = await startProxy(name, { allowedOrigins: [Origin] });
    const forged = { "X-Username": "root", "X-User-Roles": "admin", "X-Forwarded-Method": "OPTIONS" };
    const headers = { ...forged, Origin, "Access-Control-Request-Method": "PUT" };
    assert.equal((await example.site.get("/", { headers })).status, 401);
    const seen = ok(await example.site.call("OPTIONS", "/", { headers }));
    assert.deepEqual([seen["x-username"], seen["x-user-roles"]], ["", ""]);
    const token = (await example.auth.session()).accessToken;
    assert.equal(ok(await example.site.get("/", { token, headers: forged }))["x-user-roles"], "user");
  });

  testWith([name], `behind ${name} another site cannot post with the visitor's cookies`, async () => {
    await using example = await startProxy(name);
    const jar = await example.baton.api.cookieSession();
    const post = async (Origin: string) =>
      (await example.site.post("/", {}, { headers: { ...jar, Origin, "X-Forwarded-Method": "GET" } })).status;
    assert.deepEqual([await post("https://evil.test"), await post(example.url)], [403, 200]);
  });
}

testWith(["chromium", "caddy"], "a proxy that drops the renewed cookies logs no one out", async () => {
  await using example = await startProxy("caddy", {}, (text) => text.replaceAll("?redirect=true", ""));
  await using browser = await startBrowser();
  await example.auth.signup("alice");
  const page = await browser.open();
  await page.goto(`${example.url}/auth/account/login?return_to=/`);
  await logIn(page);
  for (let round = 0; round < 5; round++) {
    example.clock.advance(16 * MINUTE);
    await page.reload();
    assert.equal((await shown(page))["x-username"], "alice");
  }
});

testWith(
  ["chromium", "caddy"],
  "a browser that cannot store the renewed cookies is told so, and does not loop",
  async () => {
    await using example = await startProxy(
      "caddy",
      {},
      (text) => text.replace("copy_headers", "header_down -Set-Cookie\n$&"),
    );
    await using browser = await startBrowser();
    await example.auth.signup("alice");
    const page = await browser.open();
    await page.goto(`${example.url}/auth/account/login?return_to=/`);
    await logIn(page);
    example.clock.advance(15 * MINUTE);
    await page.reload();
    assert.equal(await heading(page), "Your login did not reach this site");
  },
);

testWith(["chromium", "flask"], "the Flask example logs in, renews, checks the origin and logs out", async () => {
  const port = freePort();
  const url = `http://localhost:${port}`;
  await using site = await startSite({ allowedOrigins: [url], trustedProxies: ["127.0.0.1"] });
  await using flask = new Daemon(findProgram("flask")!, ["run", "--port", String(port)], {
    cwd: `${ROOT}examples/flask`,
    env: { BATON_URL: `http://127.0.0.1:${site.port}`, PYTHONDONTWRITEBYTECODE: "1", no_proxy: "*" },
  });
  await flask.waitUntil(() => isListening(port));
  await using browser = await startBrowser();
  await site.api.signup("김철수");
  const page = await browser.open();
  await page.goto(`${url}/?a=%26`);
  await logIn(page, "김철수");
  for (let round = 0; round < 4; round++) {
    site.clock.advance(15 * MINUTE);
    await page.reload();
    assert.deepEqual([page.url(), (await shown(page)).username], [`${url}/?a=%26`, "김철수"]);
  }
  const headers = { ...await site.api.cookieSession(), Origin: "https://evil.test" };
  assert.equal((await Api.at(url).post("/", {}, { headers })).status, 403);
  await page.goto(`${site.url}/account/logout?return_to=${url}`);
  await press(page, "Log out");
  assert.equal(await heading(page), "Log in");
});
