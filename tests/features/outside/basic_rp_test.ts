// The cases of the OpenID Foundation's Basic RP plan, by their names there. Passing them is no certification.
import assert from "node:assert/strict";
import { basicCredentials } from "../../../src/adapters/http/guard/service_key.ts";
import { ADA, AS_ADMIN } from "../mail/support.ts";
import { ok } from "../../support/api.ts";
import { alertOf, headingOf, Visitor } from "../../support/visitor.ts";
import { CORP, CREDENTIALS, OTHER_JWK, type Twist, withProviders } from "./support.ts";

Deno.test("client-test, -idtoken-sig-rs256, -client-secret-basic, -scope-userinfo-claims: a right answer logs in", async () => {
  const { enter, mock } = await withProviders();
  const userInfo = { preferred_username: "ada", name: "Ada", email: ADA, email_verified: true };
  const { user, asked } = await enter({ userInfo });
  assert.partialDeepStrictEqual(user, { username: "ada", name: "Ada", email: ADA, amr: ["fed"], roles: ["user"] });
  assert.deepEqual([asked.get("scope"), asked.get("code_challenge_method")], ["openid profile email", "S256"]);
  const { headers } = mock.calls.find(({ url }) => url === `${CORP}/token`)!;
  assert.partialDeepStrictEqual(basicCredentials(headers), {
    id: CREDENTIALS.clientId,
    secret: CREDENTIALS.clientSecret,
  });
});

Deno.test("client-test-kid-absent-single-jwks: the only key is used", async () => {
  assert.ok((await (await withProviders()).enter({ signing: "no kid" })).user);
});

Deno.test("these answers open no session and make no account", async (t) => {
  const cases: Record<string, Twist> = {
    "client-test-invalid-iss": { claims: { iss: "https://evil.test" } },
    "client-test-missing-sub": { claims: { sub: undefined } },
    "client-test-invalid-aud": { claims: { aud: "another-client" } },
    "client-test-missing-iat": { claims: { iat: undefined } },
    "client-test-kid-absent-multiple-jwks": { signing: "no kid", moreKeys: [OTHER_JWK] },
    "client-test-idtoken-sig-none": { signing: "none" },
    "client-test-invalid-sig-rs256": { signing: "other key" },
    "client-test-userinfo-invalid-sub": { userInfo: { sub: "s-2" } },
    "client-test-nonce-invalid": { claims: { nonce: "another" } },
    "an expired ID token": { claims: { exp: 1 } },
    "no ID token": { replies: { [`${CORP}/token`]: { access_token: "upstream-token", token_type: "Bearer" } } },
    "a reply that is no JSON": {
      replies: {
        [`${CORP}/token`]: new Response("upstream-token", { headers: { "Content-Type": "application/json" } }),
      },
    },
    "another issuer on the way back": { query: { iss: "https://evil.test" } },
    "no issuer on the way back, though one was promised": {
      metadata: { authorization_response_iss_parameter_supported: true },
    },
  };
  for (const [name, twist] of Object.entries(cases)) {
    await t.step(name, async () => {
      const { enter, api, log } = await withProviders();
      const { user, page } = await enter(twist);
      assert.deepEqual([user, headingOf(page), ok(await api.get("/admin/users", AS_ADMIN)).users], [
        undefined,
        "Log in",
        [],
      ]);
      assert.match(alertOf(page), /^Corp did not confirm/);
      assert.match(log.join(), /outside login failed/);
      assert.doesNotMatch(log.join(), /upstream-token|eyJ|code-0|the secret/);
    });
  }
});

Deno.test("a discovery document that names another issuer is not believed", async () => {
  const { api, mock } = await withProviders();
  mock.twist = { metadata: { issuer: "https://evil.test" } };
  assert.match(alertOf(await new Visitor(api).go("/account/login/corp")), /^Corp did not confirm/);
});
