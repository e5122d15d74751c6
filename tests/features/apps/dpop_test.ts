import { decodeJwt } from "jose";
import assert from "node:assert/strict";
import { ok } from "../../support/api.ts";
import { keyHolder } from "../../support/dpop.ts";
import { DAY } from "../../support/instance.ts";
import { answerOf, CALLBACK, oauthRefused, VERIFIER, withApp } from "./support.ts";

async function withKeys(terms) {
  const baton = await withApp(terms);
  const { app } = baton;
  const credentials = { client_id: app.clientId, ...app.clientSecret && { client_secret: app.clientSecret } };
  const holder = async () => {
    const key = await keyHolder(baton);
    const post = (path, form, claims) => key.call("POST", path, { form: { ...credentials, ...form }, claims });
    return {
      ...key,
      post,
      redeem: (code, claims) =>
        post("/oauth/token", {
          grant_type: "authorization_code",
          code,
          redirect_uri: CALLBACK,
          code_verifier: VERIFIER,
        }, claims),
      refresh: ({ refresh_token }) => post("/oauth/token", { grant_type: "refresh_token", refresh_token }),
    };
  };
  return { ...baton, owner: await holder(), thief: await holder() };
}

Deno.test("dpop_jkt binds a code, which no refusal spends, and a public app's grant then needs that key", async () => {
  const { app, alice, owner, thief, clock } = await withKeys({ public: true, consent: false });
  assert.equal(answerOf(await alice.go(app.url({ dpop_jkt: "short" }))).error, "invalid_request");
  const code = await app.code(alice, { dpop_jkt: owner.thumbprint });
  oauthRefused(await app.redeem(code), "invalid_dpop_proof");
  oauthRefused(await thief.redeem(code), "invalid_dpop_proof");
  oauthRefused(await owner.redeem(code, { iat: 1 }), "use_dpop_nonce");
  const tokens = ok(await owner.redeem(code));
  assert.deepEqual([tokens.token_type, decodeJwt(tokens.access_token).cnf.jkt], ["DPoP", owner.thumbprint]);

  oauthRefused(await app.userInfo(tokens), "invalid_token", 401);
  ok(await owner.call("GET", "/oauth/userinfo", { token: tokens.access_token }));
  for (const one of [app, thief]) {
    oauthRefused(await one.refresh(tokens), "invalid_dpop_proof");
    for (const token of [tokens.refresh_token, tokens.access_token]) {
      oauthRefused(await one.post("/oauth/revoke", { token }), "invalid_dpop_proof");
    }
  }
  const next = ok(await owner.refresh(tokens));
  clock.advance(DAY);
  assert.equal(ok(await owner.refresh(tokens)).refresh_token, next.refresh_token);
  ok(await owner.post("/oauth/revoke", { token: next.refresh_token }));
  oauthRefused(await owner.refresh(next), "invalid_grant");
});

Deno.test("a thief who replays a bound code ends nothing", async () => {
  const { app, alice, owner, thief } = await withKeys({ public: true, consent: false });
  const code = await app.code(alice, { dpop_jkt: owner.thumbprint });
  const tokens = ok(await owner.redeem(code));
  oauthRefused(await thief.redeem(code), "invalid_dpop_proof");
  ok(await owner.refresh(tokens));
});

Deno.test("an app with a secret may change its key, but not drop it, and its own tokens are bound too", async () => {
  const { app, alice, owner, thief: successor } = await withKeys({});
  const tokens = ok(await owner.redeem(await app.code(alice)));
  oauthRefused(await app.refresh(tokens), "invalid_dpop_proof");
  assert.equal(decodeJwt(ok(await successor.refresh(tokens)).access_token).cnf.jkt, successor.thumbprint);
  const own = ok(await owner.post("/oauth/token", { grant_type: "client_credentials" }));
  const told = ok(await app.post("/oauth/introspect", { token: own.access_token }));
  assert.deepEqual([own.token_type, told.token_type, told.cnf.jkt], ["DPoP", "DPoP", owner.thumbprint]);
});

Deno.test("requireDpop ends an app's unbound tokens, and gives it no more", async () => {
  const { app, alice, owner } = await withKeys({});
  const earlier = await app.logIn(alice);
  assert.equal(ok(await app.change({ requireDpop: true })).requireDpop, true);
  oauthRefused(await app.userInfo(earlier), "invalid_token", 401);
  oauthRefused(await owner.refresh(earlier), "invalid_grant");
  const code = await app.code(alice);
  oauthRefused(await app.redeem(code), "invalid_dpop_proof");
  oauthRefused(await app.post("/oauth/token", { grant_type: "client_credentials" }), "invalid_dpop_proof");
  ok(await owner.refresh(ok(await owner.redeem(code))));
});
