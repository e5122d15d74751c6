import assert from "node:assert/strict";
import * as oauth from "oauth4webapi";
import * as oidc from "openid-client";
import { startSite } from "../../support/browser.ts";
import { startApp } from "./apps.ts";

for (const skewSeconds of [0, 600]) {
  Deno.test(`openid-client, ${skewSeconds} s off, binds a grant whose tokens pass oauth4webapi's verifier`, async () => {
    await using site = await startSite();
    const audience = "https://api.test";
    await using app = await startApp(site, await site.admin(), { requireDpop: true, audience });
    const { config } = app;
    const keys = await oidc.randomDPoPKeyPair("ES256");
    const DPoP = oidc.getDPoPHandle(config, keys, {
      [oidc.modifyAssertion]: (_, payload) => void (payload.iat += skewSeconds),
    });
    assert.ok(config.serverMetadata().dpop_signing_alg_values_supported.includes("ES256"));

    const headers = await site.api.cookieSession();
    const pkceCodeVerifier = oidc.randomPKCECodeVerifier();
    const url = oidc.buildAuthorizationUrl(config, {
      redirect_uri: `${app.url}/callback`,
      scope: "openid",
      code_challenge: await oidc.calculatePKCECodeChallenge(pkceCodeVerifier),
      code_challenge_method: "S256",
      dpop_jkt: await DPoP.calculateThumbprint(),
    });
    const callback = new URL((await site.api.get(url.pathname + url.search, { headers })).headers.get("Location"));
    const first = await oidc.authorizationCodeGrant(config, callback, { pkceCodeVerifier }, undefined, { DPoP });
    await assert.rejects(oidc.refreshTokenGrant(config, first.refresh_token), { error: "invalid_dpop_proof" });
    const { access_token: token, token_type } = await oidc.refreshTokenGrant(config, first.refresh_token, undefined, {
      DPoP,
    });
    assert.equal(token_type, "dpop");
    await oidc.fetchUserInfo(config, token, first.claims().sub, { DPoP });
    assert.equal((await oidc.tokenIntrospection(config, token)).cnf.jkt, await DPoP.calculateThumbprint());

    const verify = (request) =>
      oauth.validateJwtAccessToken(config.serverMetadata(), request, audience, { [oauth.allowInsecureRequests]: true });
    let verified;
    await oauth.protectedResourceRequest(token, "GET", new URL(`${audience}/notes`), undefined, undefined, {
      DPoP: oauth.DPoP({}, keys),
      [oauth.customFetch]: async (url, init) => (verified = await verify(new Request(url, init)), new Response()),
    });
    assert.equal(verified.sub, first.claims().sub);
    await assert.rejects(verify(new Request(`${audience}/notes`, { headers: { Authorization: `Bearer ${token}` } })));
  });
}
