import assert from "node:assert/strict";
import * as oidc from "openid-client";
import type { Page } from "playwright-core";
import { type Api, ok } from "../../support/api.ts";
import { serveOn } from "../../support/browser.ts";
import { freePort } from "../../support/process.ts";
import { baton, startService, type Variables } from "../../support/service.ts";

/** An app on openid-client, on another site than Baton. Its callback redirects again, to a third origin. */
export async function startApp(
  { api, url: issuer }: { api: Api; url: string },
  { accessToken: token }: { accessToken: string },
  terms: object = {},
) {
  const port = freePort();
  const [url, home] = [`http://127.0.0.1:${port}`, `http://home.test:${port}/`];
  const json = { name: "Notes", redirectUris: [`${url}/callback`], logoutUris: [`${url}/bye`], ...terms };
  const { clientId, clientSecret } = ok(await api.post("/admin/clients", json, { token }), 201);
  const config = await oidc.discovery(new URL(issuer), clientId, clientSecret ?? undefined, undefined, {
    execute: [oidc.allowInsecureRequests, oidc.enableNonRepudiationChecks],
  });
  const checks = { pkceCodeVerifier: "", expectedState: "", expectedNonce: "" };
  let callback: URL | undefined;

  const server = serveOn(port, (request) => {
    const { pathname } = new URL(request.url);
    if (pathname === "/callback") callback = new URL(request.url);
    if (pathname === "/callback" || pathname === "/bye") return Response.redirect(home + new URL(request.url).search);
    return new Response("<!DOCTYPE html><h1>Notes</h1>", { headers: { "Content-Type": "text/html" } });
  });

  async function loginUrl(parameters: Record<string, string> = {}) {
    checks.pkceCodeVerifier = oidc.randomPKCECodeVerifier();
    checks.expectedState = oidc.randomState();
    checks.expectedNonce = oidc.randomNonce();
    return oidc.buildAuthorizationUrl(config, {
      redirect_uri: `${url}/callback`,
      scope: "openid profile email groups",
      code_challenge: await oidc.calculatePKCECodeChallenge(checks.pkceCodeVerifier),
      code_challenge_method: "S256",
      state: checks.expectedState,
      nonce: checks.expectedNonce,
      ...parameters,
    }).href;
  }

  /** Redeems the code that the browser has just brought. */
  function tokensOf(page: Page) {
    assert.equal(page.url().split("?")[0], home);
    return oidc.authorizationCodeGrant(config, callback!, checks);
  }
  return { ...server, url, home, clientId, config, loginUrl, tokensOf };
}

/** A real server process whose issuer is its own address. */
export async function startIssuer(variables: Variables) {
  const port = freePort();
  const issuer = `http://localhost:${port}`;
  const all = { ...variables, PORT: String(port), BATON_ISSUER: issuer };
  async function json(...args: string[]) {
    const { code, stdout, stderr } = await baton(all, [...args, "--json"]);
    assert.equal(code, 0, stderr);
    return JSON.parse(stdout);
  }
  return Object.assign(await startService(all), { issuer, json, cli: (...args: string[]) => baton(all, args) });
}
