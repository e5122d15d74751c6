import assert from "node:assert/strict";
import * as remote from "baton-auth/hono";
import * as web from "baton-auth/web";
import { Hono } from "hono";
import { decodeProtectedHeader } from "jose";
import { portsFor } from "../../../src/application/keys/key_sets.ts";
import { rotateKey } from "../../../src/application/keys/manage_keys.ts";
import { operator } from "../../../src/domain/caller.ts";
import { idKeySet } from "../../../src/features/apps/application/ports.ts";
import { guarded } from "../factors/support.ts";
import { AS_ADMIN } from "../mail/support.ts";
import { Api, ok, refused } from "../../support/api.ts";
import { DAY, instance, SECOND } from "../../support/instance.ts";
import { SERVICE_KEY } from "../../support/service.ts";
import { addApp, appAt, CALLBACK, ISSUER, oauthRefused, withApp } from "./support.ts";

const API = "https://api.test";

Deno.test("an app with unsafe or unknown terms is refused, by the field", async () => {
  const { api } = await guarded();
  const uris = [
    "javascript:alert(1)",
    "http://app.test/",
    "https://*.app.test/",
    "https://a@app.test/",
    "https://app.test/#a",
    "/callback",
  ];
  for (
    const terms of [
      ...uris.map((uri) => ({ redirectUris: [uri] })),
      { logoutUris: [uris[0]] },
      { backchannelLogoutUri: "file:///etc/passwd" },
      { roles: ["staff"] },
      { audience: "baton" },
      { scopes: ["a b"] },
      { pkce: false, public: true, redirectUris: [CALLBACK] },
      { name: " " },
    ]
  ) {
    const { errors } = refused(
      await api.post("/admin/clients", { name: "Wiki", ...terms }, AS_ADMIN),
      400,
      "invalid_request",
    );
    assert.deepEqual(errors.map(({ field }: { field: string }) => field), [Object.keys(terms)[0]]);
  }
});

Deno.test("a secret is shown once and stored hashed, and a new one replaces it at once", async () => {
  const { api, app, alice, stores, log } = await withApp({}, { logLevel: "debug" });
  refused(await api.post("/admin/clients", { name: "WIKI" }, AS_ADMIN), 409, "client_name_taken");
  const code = await app.code(alice);
  const tokens = ok(await app.redeem(code));
  const shown = [
    await stores.clients.list(),
    await stores.audit.list({ limit: 99 }),
    log,
    ok(await api.get("/admin/clients", AS_ADMIN)),
  ];
  assert.deepEqual([app.clientSecret!, code].filter((secret) => JSON.stringify(shown).includes(secret)), []);
  const rotated = appAt(api, ok(await api.post("/admin/clients/Wiki/secret", {}, AS_ADMIN)));
  oauthRefused(await app.refresh(tokens), "invalid_client", 401);
  ok(await rotated.userInfo(ok(await rotated.refresh(tokens))));
});

Deno.test("the key for ID tokens comes with the first app, never signs access tokens, and rotates unnoticed", async () => {
  assert.deepEqual(await (await instance()).stores.idKeys.list(), []);
  const { api, app, alice, ports, clock } = await withApp();
  const first = await app.logIn(alice);
  await rotateKey(portsFor(ports, idKeySet(ports)), operator("cli"));
  clock.advance(DAY);
  const second = await app.logIn(alice, { id_token_hint: first.id_token });
  assert.notEqual(decodeProtectedHeader(second.id_token).kid, decodeProtectedHeader(first.id_token).kid);
  assert.deepEqual(
    ok(await api.get("/.well-known/jwks.json?history=true")).keys.map(({ alg }: { alg: string }) => alg),
    ["EdDSA"],
  );
});

Deno.test("the middleware guards an API for an app's audience and scopes", async () => {
  const baton = await withApp({ audience: API, scopes: ["notes:read"] }, { serviceKey: SERVICE_KEY });
  const { app, alice, clock } = baton;
  const options = {
    url: ISSUER,
    serviceKey: SERVICE_KEY,
    clock,
    fetch: async (...args: Parameters<typeof fetch>) => await baton.baton.routes.fetch(new Request(...args)),
  };
  const [reader, plain] = [await app.logIn(alice, { scope: "notes:read" }), await app.logIn(alice)];
  const tokens = [
    reader.access_token,
    plain.access_token,
    ok(await app.post("/oauth/token", { grant_type: "client_credentials" })).access_token,
    (await (await addApp(baton, { name: "Other" })).logIn(alice)).access_token,
    (await baton.api.session()).accessToken,
  ];
  for (const protector of [baton.baton, remote.connectBaton(options)]) {
    const statuses = (given: object) => {
      const api = Api.of(
        new Hono().use(protector.authenticate(given), remote.requireScope("notes:read")).get(
          "/",
          (c) => c.text("notes"),
        ),
      );
      return Promise.all(tokens.map(async (token) => (await api.get("/", { token })).status));
    };
    assert.deepEqual(await statuses({ audience: API }), [200, 403, 403, 401, 401]);
    assert.deepEqual(await statuses({ audience: API, machines: true }), [200, 403, 200, 401, 401]);
    assert.deepEqual(await statuses({ audience: undefined }), [401, 401, 401, 401, 401]);
    assert.deepEqual(await statuses({}), [401, 401, 401, 401, 403]);
  }
  const protector = web.connectBaton(options);
  const request = new Request(API, { headers: { Authorization: `Bearer ${reader.access_token}` } });
  assert.equal(
    (await protector.authenticate(request, { audience: API, scope: "notes:read" })).user?.clientId,
    app.clientId,
  );
  await alice.go("/account/logout", {});
  clock.advance(2 * SECOND);
  await assert.rejects(protector.verify(reader.access_token, { audience: API }), { code: "token_revoked" });
});
