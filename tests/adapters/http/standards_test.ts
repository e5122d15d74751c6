import assert from "node:assert/strict";
import { Validator } from "@seriousme/openapi-schema-validator";
import * as oauth from "oauth4webapi";
import * as z from "zod";
import { SIGNING_ALGORITHMS } from "../../../src/domain/policy.ts";
import { both, ok, PASSWORD, refused, tokensOn } from "../../support/api.ts";
import { instance, MINUTE } from "../../support/instance.ts";
import { SERVICE_KEY } from "../../support/service.ts";

const client = { client_id: "baton" };

async function discovered(options: Parameters<typeof instance>[0] = {}) {
  const baton = await instance({ issuer: "https://login.test", serviceKey: SERVICE_KEY, ...options });
  const via = { [oauth.customFetch]: async (url: string, init: object) => await baton.baton.routes.request(url, init) };
  const issuer = new URL(options.issuer ?? "https://login.test");
  const server = await oauth.processDiscoveryResponse(
    issuer,
    await oauth.discoveryRequest(issuer, { algorithm: "oauth2", ...via }),
  );
  const asService: oauth.ClientAuth = (_server, _client, _body, headers) =>
    headers.set("Authorization", `Bearer ${SERVICE_KEY}`);
  return {
    ...baton,
    server,
    via,
    refresh: async (token: string) =>
      oauth.processRefreshTokenResponse(
        server,
        client,
        await oauth.refreshTokenGrantRequest(server, client, oauth.None(), token, via),
      ),
    revoke: async (token: string) =>
      oauth.processRevocationResponse(await oauth.revocationRequest(server, client, oauth.None(), token, via)),
    introspect: async (token: string) =>
      oauth.processIntrospectionResponse(
        server,
        client,
        await oauth.introspectionRequest(server, client, asService, token, via),
      ),
  };
}

for (const signingAlg of SIGNING_ALGORITHMS) {
  Deno.test(`an OAuth client discovers Baton, refreshes, and validates an ${signingAlg} token by RFC 9068`, async () => {
    const { api, server, via, refresh } = await discovered({ signingAlg });
    const { access_token, expires_in } = await refresh((await api.session()).refreshToken);
    const request = new Request("https://api.test", { headers: { Authorization: `Bearer ${access_token}` } });
    const claims = await oauth.validateJwtAccessToken(server, request, "baton", via);
    assert.deepEqual([claims.username, claims.client_id, expires_in], ["alice", "baton", 900]);
  });
}

Deno.test("an issuer with a path is discovered where RFC 8414 puts it", async () => {
  assert.equal(
    (await discovered({ issuer: "https://example.test/auth" })).server.token_endpoint,
    "https://example.test/auth/oauth/token",
  );
});

Deno.test("a reused refresh token is invalid_grant", async () => {
  const { api, clock, refresh } = await discovered();
  const { refreshToken } = await api.session();
  const next = await refresh(refreshToken);
  clock.advance(MINUTE);
  for (const token of [refreshToken, next.refresh_token!]) {
    await assert.rejects(refresh(token), { error: "invalid_grant", status: 400 });
  }
});

Deno.test("revoking either token ends the session, and an unknown one is no error", async () => {
  const { api, revoke, introspect } = await discovered();
  for (const kind of ["accessToken", "refreshToken"] as const) {
    const tokens = await api.session();
    for (const token of [tokens.accessToken, tokens.refreshToken]) {
      assert.partialDeepStrictEqual(await introspect(token), { active: true, username: "alice" });
    }
    await revoke(tokens[kind]);
    for (const token of [tokens.accessToken, tokens.refreshToken]) {
      assert.deepEqual(await introspect(token), { active: false });
    }
  }
  await revoke("rubbish");
});

Deno.test("introspecting a spent or expired token says inactive and harms nothing", async () => {
  const { api, clock, introspect } = await discovered();
  const first = await api.session();
  const second = ok(await api.refresh(first));
  clock.advance(15 * MINUTE);
  for (const token of [first.refreshToken, second.accessToken, "rubbish"]) {
    assert.deepEqual(await introspect(token), { active: false });
  }
  ok(await api.refresh(second));
});

Deno.test("introspection takes HTTP Basic, and then calls a refresh token active only when told to expect one", async () => {
  const serviceKey = "a+key/with=signs%that&encode";
  const { api, server, via } = await discovered({ serviceKey });
  const { accessToken, refreshToken } = await api.session();
  const isActive = async (token: string, additionalParameters = {}) => {
    const options = { ...via, additionalParameters };
    const reply = await oauth.introspectionRequest(server, client, oauth.ClientSecretBasic(serviceKey), token, options);
    return (await oauth.processIntrospectionResponse(server, client, reply)).active;
  };
  assert.deepEqual(
    [
      await isActive(accessToken),
      await isActive(refreshToken),
      await isActive(refreshToken, { token_type_hint: "refresh_token" }),
    ],
    [true, false, true],
  );
  const unencoded = (password: string) =>
    api.call("POST", "/oauth/introspect", {
      form: { token: accessToken },
      headers: { Authorization: `Basic ${btoa(`any:${password}`)}` },
    });
  assert.equal(ok(await unencoded(serviceKey)).active, true);
  const wrong = await unencoded("wrong");
  assert.deepEqual([wrong.status, wrong.headers.get("WWW-Authenticate")], [401, 'Basic realm="baton"']);
});

Deno.test("there is no password grant, and errors have the OAuth form", async () => {
  const { api } = await discovered();
  const { refreshToken: refresh_token } = await api.session();
  const cases = [
    ["/oauth/token", { grant_type: "password", username: "alice", password: PASSWORD }, 400, "unsupported_grant_type"],
    ["/oauth/token", { grant_type: "refresh_token" }, 400, "invalid_request"],
    ["/oauth/token", { grant_type: "refresh_token", refresh_token, client_id: "other" }, 400, "invalid_client"],
    ["/oauth/token", { grant_type: "refresh_token", refresh_token, scope: "admin" }, 400, "invalid_scope"],
    ["/oauth/revoke", {}, 400, "invalid_request"],
    ["/oauth/introspect", { token: refresh_token }, 401, "invalid_client"],
  ] as const;
  for (const [path, form, status, error] of cases) {
    const reply = await api.call("POST", path, { form });
    assert.deepEqual([reply.status, reply.body.error], [status, error]);
  }
});

Deno.test("/verify names the user for any method, checks each permission, and renews", async () => {
  const { api, clock } = await instance({ roles: { user: ["posts:*"] } });
  const tokens = await api.session("김철수");
  const token = tokens.accessToken;
  for (const method of ["GET", "HEAD", "POST", "OPTIONS", "PROPFIND"]) {
    const { status, headers } = await api.call(method, "/verify?permission=posts:read", { token });
    assert.deepEqual([status, headers.get("X-Username"), headers.get("X-User-Roles")], [
      200,
      encodeURIComponent("김철수"),
      "user",
    ]);
  }
  refused(await api.get("/verify"), 401, "missing_token");
  refused(await api.get("/verify?permission=posts:read&permission=other", { token }), 403, "forbidden");
  refused(await api.get("/verify?permission=", { token }), 400, "invalid_request");
  clock.advance(15 * MINUTE);
  ok(await api.me(tokensOn(await api.get("/verify", both(tokens)))));
});

Deno.test("the OpenAPI document is valid and has every route", async () => {
  const { api, baton } = await instance();
  const document = ok(await api.get("/openapi.json"));
  const validator = new Validator();
  assert.deepEqual([await validator.validate(document), validator.version], [{ valid: true }, "3.1"]);
  assert.deepEqual(
    baton.routes.routes.map(({ path }) => path.replace(/:(\w+)(\{.*\})?/g, "{$1}")).sort(),
    Object.keys(document.paths).sort(),
  );
  const ids = [];
  for (const [path, item] of Object.entries<Record<string, { operationId: string }>>(document.paths)) {
    ids.push(...Object.values(item).map(({ operationId }) => operationId));
    const allowed = (await api.call("PROPFIND", path)).headers.get("Allow")?.toLowerCase().split(", ").filter((
      method,
    ) => method !== "head");
    if (!path.startsWith("/verify")) assert.deepEqual(Object.keys(item), allowed, path);
  }
  assert.equal(new Set(ids).size, ids.length);
  assert.deepEqual(document.paths["/login"].post.requestBody.content["application/json"].schema.required, [
    "username",
    "password",
  ]);
});

Deno.test("real replies fit the schemas in the OpenAPI document", async () => {
  const { api, admin } = await instance({ serviceKey: SERVICE_KEY });
  const { paths } = ok(await api.get("/openapi.json"));
  await api.logout(await api.session());
  const root = await admin();
  ok(await api.post("/admin/clients", { name: "alice" }, { token: root.accessToken }), 201);
  const bodies: Record<string, object> = {
    "/admin/clients/{client}/secret": {},
    "/signup": { json: { username: "bob", password: PASSWORD } },
    "/login": { json: { username: "alice", password: PASSWORD } },
    "/refresh": { json: root },
    "/admin/users/{username}/reset-link": {},
    "/oauth/token": { form: { grant_type: "refresh_token", refresh_token: root.refreshToken } },
  };
  let checked = 0;
  for (const [path, { get, post }] of Object.entries<typeof paths>(paths)) {
    const operation = path in bodies ? post : get;
    const [status, described] = Object.entries<typeof paths>(operation?.responses ?? {})[0] ?? [];
    const schema = described?.content?.["application/json"]?.schema;
    if (!schema || path === "/oauth/userinfo") continue;
    const token = operation.security[0]?.serviceKey ? SERVICE_KEY : root.accessToken;
    const reply = await api.call(path in bodies ? "POST" : "GET", path.replace(/\{(username|client)\}/, "alice"), {
      token,
      ...bodies[path],
    });
    assert.equal(z.fromJSONSchema(schema).safeParse(ok(reply, Number(status))).error, undefined, path);
    checked++;
  }
  assert.ok(checked >= 21);
});
