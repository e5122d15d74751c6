import assert from "node:assert/strict";
import { permits } from "../../../src/domain/accounts/authorization.ts";
import { ok, PASSWORD, refused } from "../../support/api.ts";
import { coreInstance, intercepted } from "../../support/instance.ts";

const roles = { admin: ["*"], support: ["baton:*"], editor: ["posts:*"], user: ["posts:read"] };

async function asAdmin(options: Parameters<typeof coreInstance>[0] = { roles }) {
  const baton = await coreInstance(options);
  const root = await baton.admin();
  const call = (method: string, path: string, json?: unknown) =>
    baton.api.call(method, `/admin${path}`, { json, token: root.accessToken });
  return { ...baton, root, call };
}

Deno.test("a permission is denied unless it is granted by name or by a wildcard", () => {
  const cases = [
    [[], "a", false],
    [["*"], "a:b", true],
    [["posts:*"], "posts:write", true],
    [["posts:*"], "posts:a:b", true],
    [["posts:*"], "posts", false],
    [["posts:*"], "postscript:read", false],
    [["posts:read"], "posts:*", false],
    [["posts:read"], "*", false],
    [["posts:read"], "Posts:read", false],
    [["posts:read"], "posts:read", true],
  ] as const;
  for (const [granted, wanted, expected] of cases) {
    assert.equal(permits(granted, wanted), expected, `${granted} for ${wanted}`);
  }
});

Deno.test("every admin route is 401 without a login and 403 without the permission", async () => {
  const { api } = await coreInstance({ roles });
  const { accessToken: token } = await api.session();
  const paths = Object.entries<object>(ok(await api.get("/openapi.json")).paths).filter(([path]) =>
    path.startsWith("/admin")
  );
  assert.ok(paths.length >= 9);
  for (const [path, item] of paths) {
    for (const method of Object.keys(item).map((name) => name.toUpperCase())) {
      refused(await api.call(method, path.replace(/\{\w+\}/g, "alice")), 401, "missing_token");
      refused(await api.call(method, path.replace(/\{\w+\}/g, "alice"), { token }), 403, "forbidden");
    }
  }
});

Deno.test("an added role shows at the next refresh, and a removed one ends the sessions", async () => {
  const { api, call } = await asAdmin();
  const before = await api.session();
  ok(await call("PUT", "/users/ALICE/roles", { roles: ["user", "editor", "editor"] }));
  assert.deepEqual(ok(await api.me(before)).roles, ["user"]);
  const after = ok(await api.refresh(before));
  assert.partialDeepStrictEqual(ok(await api.me(after)), {
    roles: ["user", "editor"],
    permissions: ["posts:read", "posts:*"],
  });
  ok(await call("PUT", "/users/alice/roles", { roles: ["user"] }));
  refused(await api.me(after), 401, "token_revoked");
  refused(await api.refresh(after), 401, "invalid_refresh_token");
});

Deno.test("a role that is no longer configured grants nothing", async () => {
  const before = await asAdmin();
  await before.call("POST", "/users", { username: "ed", password: PASSWORD, roles: ["editor"] });
  const { api } = await coreInstance({}, before);
  const me = ok(await api.me(await api.session("ed")));
  assert.deepEqual([me.roles, me.permissions], [[], []]);
});

Deno.test("an unknown role, or roles too large together, are refused; the largest allowed fit a cookie", async () => {
  const many = (name: string, count: number) =>
    Array.from({ length: count }, (_, i) => `${name}:${String(i).padStart(5, "0")}`);
  const issuer = `https://${"a".repeat(60)}.example/${"p".repeat(120)}`;
  const options = {
    roles: { admin: ["*"], a: many("a", 101), b: many("b", 10) },
    signingAlg: "RS256",
    issuer,
    audience: "x".repeat(100),
  } as const;
  const { api, call } = await asAdmin(options);
  const username = "𠮷".repeat(254);
  for (const refusedRoles of [["a", "b"], ["constructor"]]) {
    const reply = await call("POST", "/users", { username, password: PASSWORD, roles: refusedRoles });
    assert.equal(refused(reply, 400, "invalid_request").errors[0].field, "roles");
  }
  ok(await call("POST", "/users", { username, password: PASSWORD, roles: ["a"] }), 201);
  const [cookie] = (await api.post("/login", { username, password: PASSWORD, transport: "cookie" })).headers
    .getSetCookie();
  assert.ok(cookie.length > 3500 && cookie.split(";")[0].length + 40 <= 4096, String(cookie.length));
});

Deno.test("a disabled account says so only after the right password, and can be enabled again", async () => {
  const { api, call } = await asAdmin();
  const tokens = await api.session();
  assert.equal(ok(await call("POST", "/users/alice/disable")).enabled, false);
  refused(await api.login("alice", "wrong"), 401, "invalid_credentials");
  refused(await api.login("alice"), 403, "account_disabled");
  ok(await call("POST", "/users/alice/enable"));
  refused(await api.me(tokens), 401, "token_revoked");
  ok(await api.me(await api.session()));
});

Deno.test("the last enabled admin cannot be removed over HTTP", async () => {
  const { api, call, root } = await asAdmin();
  await call("POST", "/users", { username: "helper", password: PASSWORD, roles: ["support"] });
  await call("POST", "/users/helper/disable");
  refused(await call("DELETE", "/users/root"), 409, "last_admin");
  refused(await call("POST", "/users/root/disable"), 409, "last_admin");
  refused(await call("PUT", "/users/root/roles", { roles: ["user"] }), 409, "last_admin");
  refused(
    await api.call("DELETE", "/me", { token: root.accessToken, json: { password: PASSWORD } }),
    409,
    "last_admin",
  );
  await call("POST", "/users/helper/enable");
  ok(await call("DELETE", "/users/root"), 204);
});

Deno.test("two admins cannot remove each other at once", async () => {
  const { root, admin, clock, stores } = await asAdmin();
  const other = await admin("other");
  // Neither writes until both have seen that the other is still there.
  const bothChecked = Promise.withResolvers<void>();
  let writers = 0;
  const held = intercepted(stores, (call) => {
    if (call === "users.delete") return ++writers === 2 ? bothChecked.resolve() : bothChecked.promise;
  });
  const { api } = await coreInstance({ roles }, { clock, stores: held });
  const replies = await Promise.all([
    api.call("DELETE", "/admin/users/other", { token: root.accessToken }),
    api.call("DELETE", "/admin/users/root", { token: other.accessToken }),
  ]);
  assert.deepEqual([writers, ...replies.map(({ status }) => status).sort()], [2, 204, 409]);
});

Deno.test("users are searched, paged and addressed by name, and show no hash", async () => {
  const { api, call } = await asAdmin();
  for (const name of ["김b", "김a+1@x.kr", "김c", "박d"]) await api.signup(name);
  const first = ok(await call("GET", "/users?search=김&limit=1"));
  const rest = ok(await call("GET", `/users?search=김&cursor=${first.nextCursor}`));
  assert.deepEqual([...first.users, ...rest.users].map(({ username }) => username), ["김a+1@x.kr", "김b", "김c"]);
  assert.equal(rest.nextCursor, null);
  assert.deepEqual(Object.keys(ok(await call("GET", `/users/${encodeURIComponent("김A+1@x.kr")}`))), [
    "id",
    "username",
    "roles",
    "enabled",
    "createdAt",
  ]);
  refused(await call("GET", "/users/nobody"), 404, "not_found");
  for (const query of ["limit=0", "limit=x", "cursor=x"]) {
    refused(await call("GET", `/users?${query}`), 400, "invalid_request");
  }
});

Deno.test("an admin lists and ends a user's sessions", async () => {
  const { api, call } = await asAdmin();
  const [one, two] = [await api.session(), await api.session()];
  assert.equal(ok(await call("GET", "/users/alice/sessions")).sessions.length, 2);
  ok(await call("DELETE", `/users/alice/sessions/${ok(await api.me(one)).sessionId}`), 204);
  assert.deepEqual([(await api.me(one)).status, (await api.me(two)).status], [401, 200]);
  ok(await call("DELETE", "/users/alice/sessions"), 204);
  refused(await api.me(two), 401, "token_revoked");
});
