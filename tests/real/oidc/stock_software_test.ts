import assert from "node:assert/strict";
import { FakeClock } from "../../../src/adapters/memory/fake_clock.ts";
import { appAt } from "../../features/apps/support.ts";
import { ADA, ADMIN_KEY, AS_ADMIN } from "../../features/mail/support.ts";
import { assertUsable, logIn, press, serveOn, startBrowser, startSite } from "../../support/browser.ts";
import { ok, PASSWORD } from "../../support/api.ts";
import { linkIn } from "../../support/mail.ts";
import { Daemon, freePort, isListening, mustRun, tempDirectory } from "../../support/process.ts";
import { findProgram, testWith } from "../../support/programs.ts";

/** A Baton that sends mail, with a user who has no address, and an app with no flag but its callback. */
async function setUp(stack, callbackPath) {
  const inbox = [];
  const site = stack.use(
    await startSite({ adminKey: ADMIN_KEY, sendMail: (mail) => inbox.push(mail) }, new FakeClock(Date.now())),
  );
  const port = freePort();
  const url = `http://127.0.0.1:${port}`;
  const app = ok(
    await site.api.post("/admin/clients", { name: "Stock", redirectUris: [url + callbackPath] }, AS_ADMIN),
    201,
  );
  await site.api.signup("alice");
  const page = await stack.use(await startBrowser()).open();
  async function logInAndAddAddress() {
    await page.getByText("To continue to Stock").waitFor();
    await logIn(page);
    await assertUsable(page);
    await page.fill("#email", ADA);
    await press(page, "Send the link");
    await site.flush();
    await page.goto(linkIn(inbox[0]));
    await press(page, "Confirm");
    await page.getByRole("link", { name: "Continue" }).click();
    await page.waitForURL(`${url}/**`);
  }
  return { ...app, site, port, url, page, logInAndAddAddress };
}

testWith(["chromium", "oauth2-proxy"], "oauth2-proxy logs in with its default settings", async () => {
  await using stack = new AsyncDisposableStack();
  const { clientId, clientSecret, issuer, port, url, page, logInAndAddAddress } = await setUp(
    stack,
    "/oauth2/callback",
  );
  const upstream = stack.use(
    serveOn(freePort(), ({ headers }) => new Response(`Hello, ${headers.get("X-Forwarded-Email")}`)),
  );
  const flags = {
    "provider": "oidc",
    "oidc-issuer-url": issuer,
    "client-id": clientId,
    "client-secret": clientSecret,
    "redirect-url": `${url}/oauth2/callback`,
    "email-domain": "*",
    "cookie-secret": "0123456789abcdef0123456789abcdef",
    "cookie-secure": false,
    "http-address": `127.0.0.1:${port}`,
    "upstream": upstream.url,
  };
  const proxy = stack.use(
    new Daemon(findProgram("oauth2-proxy"), Object.entries(flags).map(([name, value]) => `--${name}=${value}`)),
  );
  await proxy.waitUntil(() => isListening(port));
  await page.goto(url);
  await page.getByRole("button", { name: /Sign in with/ }).click();
  await logInAndAddAddress();
  assert.equal(await page.innerText("body"), `Hello, ${ADA}`, proxy.output);
});

testWith(["chromium", "gitea", "git"], "Gitea logs in with its default settings", async () => {
  await using stack = new AsyncDisposableStack();
  const { clientId, clientSecret, issuer, port, url, page, logInAndAddAddress } = await setUp(
    stack,
    "/user/oauth2/baton/callback",
  );
  const { path } = stack.use(tempDirectory());
  Deno.writeTextFileSync(
    `${path}/app.ini`,
    `[server]\nHTTP_ADDR=127.0.0.1\nHTTP_PORT=${port}\nROOT_URL=${url}/\nDISABLE_SSH=true\nOFFLINE_MODE=true\n` +
      "[database]\nDB_TYPE=sqlite3\n[security]\nINSTALL_LOCK=true\n[cron.update_checker]\nENABLED=false\n",
  );
  const options = { cwd: path, env: { HOME: path, GITEA_I_AM_BEING_UNSAFE_RUNNING_AS_ROOT: "true" } };
  const words = (line) => [...line.split(" "), "--work-path", path, "--config", `${path}/app.ini`];
  await mustRun(findProgram("gitea"), words("migrate"), options);
  const source =
    `--name baton --provider openidConnect --key ${clientId} --secret ${clientSecret} --scopes profile --scopes email`;
  await mustRun(
    findProgram("gitea"),
    words(`admin auth add-oauth ${source} --auto-discover-url ${issuer}/.well-known/openid-configuration`),
    options,
  );
  const gitea = await stack.use(new Daemon(findProgram("gitea"), words("web"), options)).waitUntil(() =>
    isListening(port)
  );
  await page.goto(`${url}/user/oauth2/baton`);
  await logInAndAddAddress();
  assert.equal(await page.locator("#email").inputValue(), ADA, gitea.output);
  await page.locator("#user_name").first().fill("alice");
  await page.getByRole("button", { name: "Complete Account" }).click();
  await page.waitForURL(`${url}/`);
  assert.match(await page.title(), /alice/);
});

testWith(["chromium"], "a form_post answer reaches the app by itself, or by a button without JavaScript", async () => {
  await using stack = new AsyncDisposableStack();
  const { site, clientId, clientSecret, port, url } = await setUp(stack, "/signin-oidc");
  const app = appAt(site.api, { clientId, clientSecret });
  stack.use(
    serveOn(
      port,
      async (request) => new Response(request.method === "POST" ? (await request.formData()).get("code") : ""),
    ),
  );
  const browser = stack.use(await startBrowser());
  for (const javaScriptEnabled of [true, false]) {
    const page = await browser.open({ javaScriptEnabled });
    const redirect_uri = `${url}/signin-oidc`;
    await page.goto(site.url + app.url({ redirect_uri, response_mode: "form_post" }));
    await page.fill("#username", "alice");
    await page.fill("#password", PASSWORD);
    await page.press("#password", "Enter");
    if (!javaScriptEnabled) await page.getByRole("button", { name: "Continue" }).click();
    await page.waitForURL(redirect_uri);
    ok(await app.redeem(await page.innerText("body"), { redirect_uri }));
  }
});
