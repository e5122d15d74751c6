import assert from "node:assert/strict";
import { both, ok, PASSWORD, refused, tokensOn } from "../../support/api.ts";
import { instance, MINUTE } from "../../support/instance.ts";

Deno.test("signup, login, me, refresh and logout give the documented replies", async () => {
  const { api } = await instance();
  const { id, ...account } = ok(await api.signup("alice"), 201);
  assert.deepEqual(account, { username: "alice", roles: ["user"] });

  const login = await api.login("alice");
  const refresh = await api.refresh(login.body);
  for (const reply of [login, refresh]) {
    assert.deepEqual(ok(reply), { ...tokensOn(reply), tokenType: "Bearer", expiresIn: 900 });
    assert.equal(reply.headers.get("Cache-Control"), "no-store");
    assert.equal(reply.headers.get("Set-Cookie"), null);
  }
  const { sessionId, ...me } = ok(await api.me(refresh.body));
  assert.deepEqual(me, { id, username: "alice", roles: ["user"], permissions: [] });
  assert.equal(typeof sessionId, "string");

  ok(await api.logout(refresh.body), 204);
  refused(await api.me(login.body), 401, "token_revoked");
  refused(await api.refresh(refresh.body), 401, "invalid_refresh_token");
});

Deno.test("signup cannot choose roles, and can be closed", async () => {
  const open = await instance();
  assert.deepEqual(
    ok(await open.api.post("/signup", { username: "eve", password: PASSWORD, roles: ["admin"] }), 201).roles,
    ["user"],
  );
  refused(await (await instance({ signup: "closed" })).api.signup("alice"), 403, "signup_closed");
});

Deno.test("a login names every missing field", async () => {
  const { api } = await instance();
  const missing = async (json?: object) =>
    refused(await api.post("/login", json), 400, "invalid_request").errors.map(({ field }: { field: string }) => field);
  assert.deepEqual(await missing({ username: "alice" }), ["password"]);
  assert.deepEqual(await missing({ username: "  ", password: "x" }), ["username"]);
  assert.deepEqual(await missing({}), ["username", "password"]);
  assert.deepEqual(await missing(), ["username", "password"]);
});

Deno.test("a login ends the session whose refresh token it brings, but only if it succeeds", async () => {
  const { api } = await instance();
  const earlier = await api.session();
  const bringing = { headers: { "X-Refresh-Token": earlier.refreshToken } };
  await api.login("alice", "wrong", bringing);
  ok(await api.me(earlier));
  ok(await api.me(ok(await api.login("alice", PASSWORD, bringing))));
  refused(await api.me(earlier), 401, "token_revoked");
  ok(await api.login("alice", PASSWORD, { headers: { "X-Refresh-Token": "rubbish" } }));
});

Deno.test("logout takes either token, expired or spent, and can be repeated", async () => {
  const { api, clock } = await instance();
  const ways = [
    (token: string) => ({ token }),
    (_: string, refreshToken: string) => ({ json: { refreshToken } }),
    (_: string, refreshToken: string) => ({ headers: { "X-Refresh-Token": refreshToken } }),
  ];
  for (const way of ways) {
    const old = await api.session();
    clock.advance(16 * MINUTE);
    const current = ok(await api.refresh(old));
    for (let i = 0; i < 2; i++) ok(await api.call("POST", "/logout", way(old.accessToken, old.refreshToken)), 204);
    refused(await api.me(current), 401, "token_revoked");
  }
  refused(await api.post("/logout"), 401, "missing_token");
});

Deno.test("logout needs one genuine token, and otherwise names the one at fault", async () => {
  const { api } = await instance();
  const logout = (token?: string, refreshToken?: string) =>
    api.call("POST", "/logout", { token, json: { refreshToken } });
  refused(await logout("rubbish"), 401, "invalid_token");
  refused(await logout(undefined, "rubbish"), 401, "invalid_refresh_token");
  refused(await logout("rubbish", "rubbish"), 401, "invalid_refresh_token");

  const [first, second] = [await api.session(), await api.session()];
  ok(await logout(first.accessToken, "rubbish"), 204);
  ok(await logout("rubbish", second.refreshToken), 204);
  for (const tokens of [first, second]) refused(await api.me(tokens), 401, "token_revoked");
});

Deno.test("a valid access token is let in and nothing is renewed", async () => {
  const { api } = await instance();
  const reply = await api.get("/me", both(await api.session()));
  assert.deepEqual([reply.status, reply.headers.get("X-Refresh-Token")], [200, null]);
});

Deno.test("an expired token with its refresh token is renewed in passing, even if the route then refuses", async () => {
  const { api, clock } = await instance({ refreshGrace: 0 });
  let tokens = await api.session();
  for (
    const [method, path, status] of [
      ["GET", "/me", 200],
      ["GET", "/admin/users", 403],
      ["DELETE", "/sessions/x", 404],
      ["POST", "/me/password", 400],
    ] as const
  ) {
    clock.advance(15 * MINUTE);
    const reply = await api.call(method, path, both(tokens));
    assert.deepEqual([reply.status, reply.headers.get("Cache-Control")], [status, "no-store"]);
    tokens = tokensOn(reply);
    ok(await api.me(tokens));
  }
});

Deno.test("anything else has to log in, and spends no token", async () => {
  const { api, clock } = await instance({ refreshGrace: 0 });
  const [mine, other, ended] = [await api.session(), await api.session(), await api.session()];
  await api.logout(ended);
  refused(await api.get("/me", both(ended)), 401, "token_revoked");
  clock.advance(15 * MINUTE);
  refused(await api.get("/me"), 401, "missing_token");
  refused(await api.get("/me", { headers: { Authorization: "Basic YTpi" } }), 401, "missing_token");
  refused(await api.get("/me", { headers: { "X-Refresh-Token": mine.refreshToken } }), 401, "missing_token");
  refused(await api.me(mine), 401, "token_expired");
  refused(await api.get("/me", both({ ...mine, refreshToken: other.refreshToken })), 401, "token_expired");
  for (const tokens of [mine, other]) ok(await api.refresh(tokens));
});

Deno.test("a stolen pair is caught in passing too", async () => {
  const { api, clock } = await instance();
  const stolen = await api.session();
  clock.advance(15 * MINUTE);
  const owner = tokensOn(await api.get("/me", both(stolen)));
  clock.advance(MINUTE);
  refused(await api.get("/me", both(stolen)), 401, "refresh_token_reused");
  refused(await api.me(owner), 401, "token_revoked");
});

Deno.test("the routes suit Hono's fastest router", async () => {
  const { api, baton } = await instance();
  ok(await api.get("/healthz"));
  assert.match(baton.routes.router.name, /RegExpRouter/);
});
