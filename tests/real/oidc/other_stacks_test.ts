import assert from "node:assert/strict";
import { Auth } from "@auth/core";
import type { Page } from "playwright-core";
import { heading, logIn, press, serveOn, startBrowser } from "../../support/browser.ts";
import { Daemon, eventually, freePort, isListening, tempDirectory } from "../../support/process.ts";
import { findProgram, testWith } from "../../support/programs.ts";
import { ROOT } from "../../support/service.ts";
import { startIssuer } from "./apps.ts";

const MODULES = ["mpm_event", "authn_core", "authz_core", "authz_user", "auth_openidc"];

type Credentials = Record<"issuer" | "clientId" | "clientSecret", string>;

function spawnApache(path: string, port: number, { issuer, clientId, clientSecret }: Credentials) {
  Deno.chmodSync(path, 0o755);
  Deno.writeTextFileSync(`${path}/notes`, "The secret notes");
  Deno.writeTextFileSync(
    `${path}/apache.conf`,
    `${MODULES.map((name) => `LoadModule ${name}_module /usr/lib/apache2/modules/mod_${name}.so`).join("\n")}
    ServerName 127.0.0.1
    Listen 127.0.0.1:${port}
    User #65534
    Group #65534
    PidFile pid
    ErrorLog error.log
    DocumentRoot ${path}

    OIDCProviderMetadataURL ${issuer}/.well-known/openid-configuration
    OIDCClientID ${clientId}
    OIDCClientSecret ${clientSecret}
    OIDCRedirectURI http://127.0.0.1:${port}/callback
    OIDCCryptoPassphrase any-long-random-text
    OIDCScope "openid profile email groups"
    OIDCPKCEMethod S256
    <Location />
      AuthType openid-connect
      Require claim groups:user
    </Location>\n`,
  );
  return new Daemon(findProgram("apache2")!, ["-X", "-d", path, "-f", "apache.conf"]);
}

function textOn(page: Page) {
  return page.innerText("body");
}

testWith(["chromium", "apache2"], "Apache's mod_auth_openidc guards a page with Baton", async (t) => {
  using data = tempDirectory();
  using root = tempDirectory();
  await using service = await startIssuer({ BATON_DATA_DIR: data.path });
  const port = freePort();
  const url = `http://127.0.0.1:${port}`;
  const credentials = await service.json(
    ...["client", "create", "apache", "--redirect-uri", `${url}/callback`, "--logout-uri", `${url}/notes`],
    ...["--backchannel-logout-uri", `${url}/callback?logout=backchannel`],
  );
  await using apache = spawnApache(root.path, port, credentials);
  await apache.waitUntil(() => isListening(port));
  await using browser = await startBrowser();
  await service.api.signup("alice");
  const page = await browser.open();

  // Its error page has the status 200, so only the body tells.
  async function enter() {
    await page.goto(`${url}/notes`);
    await logIn(page);
    assert.equal(await textOn(page), "The secret notes", Deno.readTextFileSync(`${root.path}/error.log`));
  }

  await t.step("a login ends on the page that was asked for", enter);

  await t.step("a logout at Baton reaches Apache by the back channel", async () => {
    await page.goto(`${service.issuer}/account`);
    await press(page, "Log out");
    await eventually("Apache has ended its session", async () => {
      await page.goto(`${url}/notes?${performance.now()}`);
      return page.url().startsWith(`${service.issuer}/account/login`);
    });
  });

  await t.step("a logout at Apache ends the session at Baton too", async () => {
    await enter();
    await page.goto(`${url}/callback?logout=${encodeURIComponent(`${url}/notes`)}`);
    await page.goto(`${service.issuer}/account`);
    assert.equal(await heading(page), "Log in");
  });
});

testWith(["chromium", "flask"], "a Flask app on Authlib logs a user in, refreshes and reads userinfo", async () => {
  using data = tempDirectory();
  await using service = await startIssuer({ BATON_DATA_DIR: data.path });
  const port = freePort();
  const url = `http://127.0.0.1:${port}`;
  const made = await service.json("client", "create", "flask", "--redirect-uri", `${url}/callback`);
  await using flask = new Daemon(findProgram("flask")!, ["--app", "authlib_app", "run", "--port", String(port)], {
    cwd: import.meta.dirname,
    env: {
      ISSUER: made.issuer,
      CLIENT_ID: made.clientId,
      CLIENT_SECRET: made.clientSecret,
      PYTHONDONTWRITEBYTECODE: "1",
    },
  });
  await flask.waitUntil(() => isListening(port));
  await using browser = await startBrowser();
  await service.api.signup("alice");
  const page = await browser.open();

  await page.goto(`${url}/login`);
  await logIn(page);
  assert.match(await textOn(page), /idToken/, flask.output);
  const { idToken, userinfo } = JSON.parse(await page.innerText("pre"));
  assert.deepEqual([idToken.preferred_username, userinfo.groups, userinfo.sub], ["alice", ["user"], idToken.sub]);
});

testWith(["chromium"], "Auth.js logs a user in with the provider of the manual", async () => {
  using data = tempDirectory();
  await using service = await startIssuer({ BATON_DATA_DIR: data.path });
  const port = freePort();
  const url = `http://127.0.0.1:${port}/api/auth`;
  const made = await service.json("client", "create", "next", "--redirect-uri", `${url}/callback/baton`);
  const [recipe] = Deno.readTextFileSync(`${ROOT}docs/openid-connect.md`).match(/^const baton = \{$.+?^\};$/ms)!;
  const env = { AUTH_BATON_ID: made.clientId, AUTH_BATON_SECRET: made.clientSecret };
  const provider = { ...new Function("process", `${recipe} return baton;`)({ env }), issuer: made.issuer };
  const config = { providers: [provider], secret: "any-long-random-text", trustHost: true, basePath: "/api/auth" };
  await using _app = serveOn(port, (request) => Auth(request, config));
  await using browser = await startBrowser();
  await service.api.signup("alice");
  const page = await browser.open();

  await page.goto(`${url}/signin?callbackUrl=/api/auth/session`);
  await press(page, "Sign in with Baton");
  await logIn(page);
  assert.equal(JSON.parse(await page.innerText("pre")).user.name, "alice");
  assert.match((await service.cli("session", "list", "alice")).stdout, /^Apps: next$/m);
});
