import assert from "node:assert/strict";
import { Hono } from "hono";
import * as oidc from "openid-client";
import { TOTP } from "otpauth";
import type { Page } from "playwright-core";
import { Api, ok, PASSWORD } from "../../support/api.ts";
import {
  complaintsOf,
  follow,
  heading,
  logIn,
  press,
  serveOn,
  startBrowser,
  startSite,
} from "../../support/browser.ts";
import { instance, SECOND } from "../../support/instance.ts";
import { freePort } from "../../support/process.ts";
import { testWith } from "../../support/programs.ts";
import { startApp } from "./apps.ts";

/** Sends a URL's parameters as a form, from a page of the app. */
async function postFrom(page: Page, app: { url: string }, url: string) {
  const { origin, pathname, searchParams } = new URL(url);
  const inputs = [...searchParams].map(([name, value]) => `<input name="${name}" value="${value}">`);
  await page.goto(app.url);
  await page.setContent(`<form method="post" action="${origin}${pathname}">${inputs.join("")}<button>Go</button>`);
  await press(page, "Go");
}

testWith(["chromium"], "openid-client logs a user in and out, and uses every endpoint", async (t) => {
  await using site = await startSite();
  await using app = await startApp(site, await site.admin(), { scopes: ["notes:read"] });
  await using browser = await startBrowser();
  await site.api.signup("alice");
  const page = await browser.open();
  const complaints = complaintsOf(page);
  const { config } = app;
  const isActive = async (token: string) => (await oidc.tokenIntrospection(config, token)).active;
  const logoutUrl = (id_token_hint: string) =>
    oidc.buildEndSessionUrl(config, { id_token_hint, post_logout_redirect_uri: `${app.url}/bye`, state: "s" }).href;
  let tokens: Awaited<ReturnType<typeof app.tokensOf>>;

  await t.step("the login form leads through the callback to another origin, also after a wrong password", async () => {
    await page.goto(await app.loginUrl());
    await logIn(page, "alice", "not her password");
    await logIn(page);
    tokens = await app.tokensOf(page);
    const { sub, amr } = tokens.claims()!;
    const { preferred_username, groups } = await oidc.fetchUserInfo(config, tokens.access_token, sub);
    assert.deepEqual([preferred_username, groups, amr], ["alice", ["user"], ["pwd"]]);
  });

  await t.step("a refresh rotates, and revoking the new token ends the grant", async () => {
    const next = await oidc.refreshTokenGrant(config, tokens.refresh_token!);
    assert.notEqual(next.refresh_token, tokens.refresh_token);
    assert.equal(await isActive(next.access_token), true);
    await oidc.tokenRevocation(config, next.refresh_token!);
    assert.equal(await isActive(next.access_token), false);
    await assert.rejects(oidc.refreshTokenGrant(config, next.refresh_token!), { error: "invalid_grant" });
    await assert.rejects(oidc.fetchUserInfo(config, next.access_token, oidc.skipSubjectCheck), { status: 401 });
  });

  await t.step("the app gets a token for itself", async () => {
    const { access_token } = await oidc.clientCredentialsGrant(config, { scope: "notes:read" });
    const { active, client_id, scope } = await oidc.tokenIntrospection(config, access_token);
    assert.deepEqual([active, client_id, scope], [true, app.clientId, "notes:read"]);
  });

  await t.step("another site's POST to the authorization endpoint finds the user logged in", async () => {
    await postFrom(page, app, await app.loginUrl({ prompt: "none" }));
    tokens = await app.tokensOf(page);
  });

  await t.step("prompt=login asks once more, and only once", async () => {
    await page.goto(await app.loginUrl({ prompt: "login" }));
    await logIn(page);
    tokens = await app.tokensOf(page);
  });

  await t.step("a logout with the ID token asks nothing, ends the grant and returns to the app", async () => {
    await page.goto(logoutUrl(tokens.id_token!));
    assert.equal(page.url(), `${app.home}?state=s`);
    assert.equal(await isActive(tokens.access_token), false);
    await page.goto(await app.loginUrl({ prompt: "none" }));
    await assert.rejects(app.tokensOf(page), { error: "login_required" });
  });

  await t.step("another site's POST logs in and out as well", async () => {
    await postFrom(page, app, await app.loginUrl());
    await logIn(page);
    tokens = await app.tokensOf(page);
    await postFrom(page, app, logoutUrl(tokens.id_token!));
    assert.equal(page.url(), `${app.home}?state=s`);
    assert.equal(await isActive(tokens.access_token), false);
  });
  assert.deepEqual(complaints, []);
});

testWith(["chromium"], "every form on the way to an app may end at an origin that Baton does not know", async (t) => {
  await using site = await startSite();
  const admin = await site.admin();
  await using app = await startApp(site, admin);
  await using browser = await startBrowser();
  const nameOn = async (page: Page) => (await app.tokensOf(page)).claims()!.preferred_username;

  await t.step("signup", async () => {
    const page = await browser.open();
    await page.goto(await app.loginUrl());
    await follow(page, "Create an account");
    await logIn(page, "bob");
    assert.equal(await nameOn(page), "bob");
  });

  await t.step("the second step, also after a wrong code", async () => {
    const { accessToken: token } = await site.api.session("carol");
    const totp = new TOTP({ secret: ok(await site.api.post("/me/totp", { password: PASSWORD }, { token })).secret });
    const codeIn = (ms: number) => totp.generate({ timestamp: site.clock.now() + ms });
    ok(await site.api.post("/me/totp/confirm", { code: codeIn(0) }, { token }));
    const page = await browser.open();
    await page.goto(await app.loginUrl());
    await logIn(page, "carol");
    for (const code of ["12345", codeIn(30 * SECOND)]) {
      await page.fill("#code", code);
      await press(page, "Confirm");
    }
    assert.ok(((await app.tokensOf(page)).claims()!.amr as string[]).includes("otp"));
  });

  await t.step("a public client's consent page, which comes again until it is allowed", async () => {
    await using phone = await startApp(site, admin, { name: "Phone", public: true });
    const page = await browser.open();
    await page.goto(await phone.loginUrl());
    await logIn(page, "root");
    await press(page, "Deny");
    await assert.rejects(phone.tokensOf(page), { error: "access_denied" });
    await page.goto(await phone.loginUrl());
    await press(page, "Allow");
    await oidc.refreshTokenGrant(phone.config, (await phone.tokensOf(page)).refresh_token!);
    await page.goto(await phone.loginUrl());
    await phone.tokensOf(page);
  });
});

testWith(["chromium"], "openid-client logs in and out at a Baton that is embedded under a prefix", async () => {
  const port = freePort();
  const url = `http://localhost:${port}/auth`;
  const { baton, admin } = await instance({ issuer: url });
  await using _host = serveOn(port, new Hono().route("/auth", baton.routes).fetch);
  await using app = await startApp({ url, api: Api.at(url) }, await admin(), { public: true });
  await using browser = await startBrowser();
  const page = await browser.open();

  await postFrom(page, app, await app.loginUrl());
  await logIn(page, "root");
  await press(page, "Allow");
  const tokens = await app.tokensOf(page);
  assert.equal(tokens.claims()!.iss, url);
  await oidc.fetchUserInfo(app.config, tokens.access_token, tokens.claims()!.sub);

  await page.goto(oidc.buildEndSessionUrl(app.config, { post_logout_redirect_uri: `${app.url}/bye` }).href);
  await press(page, "Log out");
  assert.equal(page.url(), app.home);
  await page.goto(await app.loginUrl());
  assert.equal(await heading(page), "Log in");
});
