import assert from "node:assert/strict";
import { setTimeout as sleep } from "node:timers/promises";
import { createServer } from "node:https";
import * as hono from "baton-auth/hono";
import * as node from "baton-auth/node";
import * as web from "baton-auth/web";
import { Hono } from "hono";
import { revokeKey } from "../../../src/application/keys/manage_keys.ts";
import { operator } from "../../../src/domain/caller.ts";
import { addApp } from "../../features/apps/support.ts";
import { AS_ADMIN } from "../../features/mail/support.ts";
import { ok } from "../../support/api.ts";
import { assertUsable, follow, heading, logIn, press, serveOn, startBindingBrowser } from "../../support/browser.ts";
import { certificates } from "../../support/certificates.ts";
import { keyHolder } from "../../support/dpop.ts";
import { instance, MINUTE, SECOND } from "../../support/instance.ts";
import { freePort, tempDirectory } from "../../support/process.ts";
import { testWith } from "../../support/programs.ts";
import { startProxy } from "../../support/proxies.ts";
import { SERVICE_KEY } from "../../support/service.ts";

const NAMES = "DNS:localhost,DNS:example.test,DNS:*.example.test,DNS:other.test";

/** Registration goes on behind the page's back. */
async function untilBound({ stores }, scopes = 1) {
  const { id } = await stores.users.findByKey("alice");
  for (let tries = 0; tries < 400; tries++) {
    const sessions = await stores.sessions.listByUser(id, { withGrants: false });
    // The browser still has to read the reply.
    if (sessions.some(({ binding }) => Object.keys(binding?.browser ?? {}).length === scopes)) return await sleep(500);
    await sleep(50);
  }
  assert.fail("the browser did not register");
}

/** What a quarter of an hour does to the token, and to its cookie. */
async function expire({ clock }, ...browsers) {
  clock.advance(15 * MINUTE);
  for (const { context } of browsers) await context.clearCookies({ name: /baton_access/ });
}

const userAt = async ({ page }, url) =>
  await page.goto(url).then(async (reply) => reply.ok() && (await page.content()).includes("alice"));

/** Baton at auth.example.test, an app behind each middleware beside it, and another site. */
async function startHosts(tlsFolder, { apexAgrees }) {
  const port = freePort();
  const at = (host, path = "") => `https://${host}:${port}${path}`;
  const issuer = at("auth.example.test");
  const options = {
    issuer,
    deviceBinding: "on",
    cookieDomain: "example.test",
    serviceKey: SERVICE_KEY,
    adminKey: AS_ADMIN.token,
  };
  const nodePort = freePort();
  const allowedOrigins = [at("hono.example.test"), at("web.example.test"), `https://node.example.test:${nodePort}`];
  const baton = await instance({ ...options, allowedOrigins });
  await baton.api.signup("alice");
  const remote = {
    url: issuer,
    serviceKey: SERVICE_KEY,
    clock: baton.clock,
    onError() {},
    fetch: async (...args) => await baton.baton.routes.request(...args),
  };
  const [byWeb, byNode] = [web.connectBaton(remote), node.connectBaton(remote).authenticate()];
  const apps = {
    "hono.example.test":
      new Hono().use(hono.connectBaton(remote).authenticate()).all("*", (c) => c.text(c.var.user.username)).fetch,
    async "web.example.test"(request) {
      const { user, deliver, response } = await byWeb.authenticate(request);
      return response ?? deliver(new Response(user.username));
    },
  };
  const stack = new AsyncDisposableStack();
  const [cert, key] = ["pem", "key"].map((kind) => Deno.readTextFileSync(`${tlsFolder}/server.${kind}`));
  const server = createServer(
    { cert, key },
    (req, res) => req.url === "/who" ? byNode(req, res, () => res.end(req.user.username)) : res.end(),
  )
    .listen(nodePort, "127.0.0.1");
  stack.defer(() => new Promise((resolve) => server.close(resolve).closeAllConnections()));
  const hooks = { isDown: false };
  stack.use(serveOn(port, async (request, info) => {
    const { hostname, pathname, searchParams } = new URL(request.url);
    if (pathname === "/favicon.ico") return new Response(null, { status: 404 });
    if (hostname === "other.test") {
      return new Response(`<a href="${searchParams.get("to")?.replaceAll("&", "&amp;")}">Go</a>`, {
        headers: { "Content-Type": "text/html" },
      });
    }
    if (apps[hostname]) return await apps[hostname](request);
    if (hostname === "example.test" && !apexAgrees) return new Response(null, { status: 404 });
    return hooks.isDown && pathname.startsWith("/device-binding/")
      ? new Response(null, { status: 503 })
      : baton.baton.routes.fetch(request, info);
  }, tlsFolder));
  return Object.assign(stack, { baton, hooks, at, issuer, appUrls: allowedOrigins.map((origin) => `${origin}/who`) });
}

for (const apexAgrees of [true, false]) {
  testWith(
    ["chromium", "openssl"],
    `Chromium binds its session, ${apexAgrees ? "for the whole site" : "at Baton's origin alone"}`,
    async (t) => {
      using tls = await certificates({ names: NAMES });
      using profiles = tempDirectory();
      await using hosts = await startHosts(tls.path, { apexAgrees });
      const { baton, at, issuer, appUrls, hooks } = hosts;
      await using owner = await startBindingBrowser(`${profiles.path}/owner`, tls.path);
      const { page } = owner;
      const alarms = async () => (await baton.stores.audit.list({ type: "token_unproved", limit: 9 })).length;
      await page.goto(`${issuer}/account/login`);
      await logIn(page);
      await untilBound(baton, 2);

      await t.step("the owner stays logged in at Baton and behind each middleware", async () => {
        for (const url of [`${issuer}/account`, ...appUrls]) {
          await expire(baton, owner);
          assert.ok(await userAt(owner, url), url);
          assert.equal(page.url(), url);
        }
        if (!apexAgrees) return;
        await expire(baton, owner);
        assert.equal(await page.evaluate("fetch('/who', { method: 'POST' }).then((reply) => reply.status)"), 200);
      });

      await t.step("a link and an OpenID Connect login from another site need no password", async () => {
        const app = await addApp(baton, { redirectUris: [at("other.test", "/callback")] });
        for (
          const [to, end] of [[appUrls[0], /\/who$/], [
            issuer + app.url({ redirect_uri: at("other.test", "/callback") }),
            /callback\?code=/,
          ]]
        ) {
          await page.goto(at("other.test", `/?to=${encodeURIComponent(to)}`));
          await expire(baton, owner);
          await follow(page, "Go");
          assert.match(page.url(), end);
        }
      });

      await t.step("an outage and a revoked signing key end nothing", async () => {
        await expire(baton, owner);
        hooks.isDown = true;
        assert.equal((await page.goto(`${issuer}/account`)).status(), 503);
        hooks.isDown = false;
        assert.ok(await userAt(owner, `${issuer}/account`));
        for (const url of [`${issuer}/account`, appUrls[0]]) {
          await revokeKey(baton.ports, baton.ports.signer.keyId, operator("cli"));
          baton.clock.advance(2 * SECOND);
          assert.ok(await userAt(owner, url), url);
        }
        assert.equal(await alarms(), 0);
      });

      await t.step("cookies that are copied to another profile die with the access cookie", async () => {
        await using thief = await startBindingBrowser(`${profiles.path}/thief`, tls.path);
        await thief.context.addCookies(await owner.context.cookies());
        assert.ok(await userAt(thief, appUrls[0]));
        await expire(baton, owner, thief);
        for (const url of [appUrls[0], `${issuer}/account`]) {
          await thief.page.goto(url);
          assert.equal(await heading(thief.page), "Log in");
        }
        await page.goto(`${issuer}/account`);
        assert.match(await page.locator("main").innerText(), /Bound to the device[^]*tried a copy of this login/);
        await assertUsable(page);
      });

      await t.step("a logout is final, and the next login is bound anew", async () => {
        await expire(baton, owner);
        await press(page, "Log out");
        await page.goto(`${issuer}/account`);
        await logIn(page);
        await untilBound(baton, 2);
        await expire(baton, owner);
        assert.ok(await userAt(owner, `${issuer}/account`));
      });
    },
  );
}

for (const name of ["caddy", "nginx"]) {
  testWith(
    ["chromium", "openssl", name],
    `a bound session works behind ${name}, also after the browser restarts`,
    async () => {
      using tls = await certificates({ names: NAMES });
      using profiles = tempDirectory();
      await using proxy = await startProxy(name, { tlsFolder: tls.path, deviceBinding: "on" });
      const { baton, url } = proxy;
      await baton.api.signup("alice");
      {
        await using first = await startBindingBrowser(`${profiles.path}/owner`, tls.path);
        await first.page.goto(`${url}/reports`);
        await logIn(first.page);
        await untilBound(baton);
        await revokeKey(baton.ports, baton.ports.signer.keyId, operator("cli"));
        assert.ok(await userAt(first, `${url}/reports`));
      }
      await using owner = await startBindingBrowser(`${profiles.path}/owner`, tls.path);
      await using thief = await startBindingBrowser(`${profiles.path}/thief`, tls.path);
      await thief.context.addCookies(await owner.context.cookies());
      await expire(baton, owner, thief);
      assert.ok(await userAt(owner, `${url}/reports`));
      await thief.page.goto(`${url}/reports`);
      assert.equal(await heading(thief.page), "Log in");
      await expire(baton, owner);
      assert.equal(
        await owner.page.evaluate("fetch('/reports', { method: 'POST', body: 'text' }).then((reply) => reply.status)"),
        200,
      );
    },
  );

  testWith([name], `${name} lets a DPoP proof through, and a nonce back`, async () => {
    await using proxy = await startProxy(name);
    const holder = await keyHolder({ api: proxy.auth, clock: proxy.clock }, { base: `${proxy.url}/auth` });
    const { accessToken: token } = await holder.session();
    const put = async (claims) =>
      proxy.site.call("PUT", "/posts/1?a=b", {
        headers: await holder.headers("PUT", `${proxy.url}/posts/1`, token, claims),
      });
    assert.equal(ok(await put())["x-username"], "alice");
    assert.equal((await proxy.site.get("/posts/1", { token })).status, 401);
    const refusal = await put({ iat: 1 });
    assert.match(refusal.headers.get("WWW-Authenticate"), /use_dpop_nonce/);
    ok(await put({ iat: 1, nonce: refusal.headers.get("DPoP-Nonce") }));
  });
}
