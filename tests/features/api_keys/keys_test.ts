import assert from "node:assert/strict";
import { decodeJwt } from "jose";
import { crc32 } from "node:zlib";
import { connectBaton } from "baton-auth/web";
import { FakeClock } from "../../../src/adapters/memory/fake_clock.ts";
import { revokeEveryone } from "../../../src/application/accounts/revoke_everyone.ts";
import { operator } from "../../../src/domain/caller.ts";
import { unavailable } from "../../../src/domain/errors.ts";
import { withChecksum } from "../../../src/domain/api_key.ts";
import { allMemoryStores } from "../../../src/memory_storage.ts";
import { ok, refused } from "../../support/api.ts";
import { DAY, intercepted, MINUTE, SECOND } from "../../support/instance.ts";
import { SECRET, SERVICE_KEY } from "../../support/service.ts";
import { Visitor } from "../../support/visitor.ts";
import { guarded } from "../factors/support.ts";
import { ADA, AS_ADMIN } from "../mail/support.ts";

const roles = { admin: ["*"], editor: ["posts:*"], vip: [], user: ["posts:read"] };
const OPTIONS = { apiKeys: "on", roles, serviceKey: SERVICE_KEY };

async function withKey(permissions = ["posts:read"], ownRoles = ["user", "editor", "vip"]) {
  const calls = [];
  const clock = new FakeClock();
  const stores = intercepted(allMemoryStores(clock), (call) => calls.push(call));
  const baton = await guarded(OPTIONS, { clock, stores });
  const { api } = baton;
  await baton.add(ADA, { username: "ada", roles: ownRoles });
  const session = ok(await api.login("ada"));
  const make = (json) => baton.as(session, "POST", "/me/api-keys", { name: "CI", ...json });
  const asked = [];
  const remote = connectBaton({
    url: "http://localhost:8000",
    serviceKey: SERVICE_KEY,
    clock,
    fetch: async (url, init) => (asked.push(String(url)), await baton.baton.routes.request(url, init)),
  });
  const check = async (key, options = { apiKeys: true }) => {
    const { user, response } = await remote.authenticate(
      new Request("https://app.test", { headers: { Authorization: `Bearer ${key}` } }),
      options,
    );
    return user ?? response.status;
  };
  const trade = (token) => api.post("/api-keys/token", undefined, { token });
  const trades = () => asked.filter((url) => url.endsWith("/api-keys/token")).length;
  return { ...baton, session, make, check, trade, trades, calls, ...ok(await make({ permissions }), 201) };
}

Deno.test("a key is shown once, stored hashed, and has a name, an expiry, a last use and a checksum", async () => {
  const { key, id, as, session, trade, clock, stores, log, mails, make } = await withKey();
  assert.equal(key.slice(-8), crc32(key.slice(0, -8)).toString(16).padStart(8, "0"));
  assert.match(key, /^bak1_[\w-]+$/);
  assert.equal(ok(await trade(key)).expiresIn, 900);
  const [now, then] = [0, 90 * DAY].map((ms) => new Date(clock.now() + ms).toISOString());
  assert.deepEqual(ok(await as(session, "GET", "/me/api-keys")).apiKeys, [{
    id,
    name: "CI",
    permissions: ["posts:read"],
    createdAt: now,
    lastUsedAt: now,
    expiresAt: then,
  }]);
  const sent = await mails();
  assert.deepEqual(sent.map(({ type }) => type), ["api_key_created"]);
  assert.ok(
    !JSON.stringify([await stores.users.findByKey("ada"), await stores.audit.list({ limit: 99 }), log, sent]).includes(
      key.slice(5, 27),
    ),
  );
  const brief = ok(await make({ expiresAt: new Date(clock.now() + MINUTE).toISOString() }), 201);
  assert.equal(ok(await trade(brief.key)).expiresIn, 60);
  clock.advance(MINUTE);
  refused(await trade(brief.key), 401, "invalid_token");
  for (
    const json of [{ userId: "x" }, { name: " " }, { expiresAt: now }, { permissions: ["*"] }, { permissions: ["a b"] }]
  ) refused(await make(json), 400, "invalid_request");
  clock.advance(5 * MINUTE);
  refused(await make({}), 403, "reauthentication_required");
  assert.equal((await (await guarded()).api.post("/api-keys/token", undefined, { token: key })).status, 404);
});

Deno.test("a key has at most its owner's permissions as they are now, and no role that would grant more", async () => {
  const { key, make, check, api, clock } = await withKey();
  const wide = ok(await make({ permissions: ["posts:*"] }), 201);
  assert.partialDeepStrictEqual(await check(key), { username: "ada", amr: ["key"] });
  const privileges = async (one) => [(await check(one)).roles, (await check(one)).permissions];
  assert.deepEqual([await privileges(key), await privileges(wide.key)], [[["user"], ["posts:read"]], [[
    "user",
    "editor",
  ], ["posts:*", "posts:read"]]]);
  ok(await api.call("PUT", "/admin/users/ada/roles", { json: { roles: ["user"] }, ...AS_ADMIN }));
  clock.advance(SECOND + 1);
  assert.deepEqual(await privileges(wide.key), [["user"], ["posts:read"]]);
});

Deno.test("a key or its token calls no route of Baton's but to say who it is, or to read as an admin", async () => {
  const { api, key, trade, check } = await withKey(["*"], ["admin"]);
  const { accessToken } = ok(await trade(key));
  const served = new Set();
  for (const [path, methods] of Object.entries<object>(ok(await api.get("/openapi.json")).paths)) {
    for (const [method, { security }] of Object.entries(methods)) {
      if (!security.some((one) => one.accessToken) && path !== "/logout") continue;
      for (
        const credential of [{ token: key }, { token: accessToken }, {
          headers: { Cookie: `baton_access=${accessToken}` },
        }]
      ) {
        const { status, headers } = await api.call(method.toUpperCase(), path.replace(/\{\w+\}/g, "ada"), credential);
        const isRefused = status === 401 || status === 403 || headers.get("Location")?.includes("/login");
        if (!isRefused) served.add(`${method} ${path}`);
      }
    }
  }
  assert.deepEqual([...served].filter((one) => !/^get \/admin\/| \/verify/.test(one)), ["get /me"]);
  assert.ok(served.has("get /admin/users") && served.has("get /verify"));
  assert.equal(await check(key, { apiKeys: true, mfa: true }), 403);
  assert.equal(await check(key, { audience: "https://api.test" }), 401);
  assert.equal((await check(key, { audience: "https://api.test", apiKeys: true })).username, "ada");
});

Deno.test("deleting a key, disabling its owner or logging everyone out stops it within a second", async () => {
  const endings = [
    ({ as, session, id }) => as(session, "DELETE", `/me/api-keys/${id}`),
    ({ api }) => api.post("/admin/users/ada/disable", undefined, AS_ADMIN),
    ({ api }) => api.call("DELETE", "/admin/users/ada", AS_ADMIN),
    ({ api }) => api.call("DELETE", "/admin/sessions", AS_ADMIN),
  ];
  for (const end of endings) {
    const baton = await withKey();
    const { api, key, check, trade, clock } = baton;
    const { accessToken } = ok(await trade(key));
    const statuses = async () => [
      (await check(key)).username ?? await check(key),
      (await api.get("/verify", { token: key })).status,
      (await api.me({ accessToken })).status,
    ];
    assert.deepEqual(await statuses(), ["ada", 200, 200]);
    assert.ok((await end(baton)).status < 300);
    clock.advance(SECOND + 1);
    assert.deepEqual(await statuses(), [401, 401, 401]);
  }
});

Deno.test("the middleware asks once in a token's lifetime, and a made-up key costs no store read", async () => {
  const { key, check, trades, clock, calls, trade } = await withKey();
  await Promise.all([check(key), check(key)]);
  clock.advance(14 * MINUTE);
  assert.deepEqual([(await check(key)).username, trades(), await check(key, {})], ["ada", 1, 401]);
  clock.advance(MINUTE);
  assert.deepEqual([(await check(key)).username, trades()], ["ada", 2]);
  const forged = withChecksum(`bak1_${"A".repeat(22)}${key.slice(27, -8)}`);
  calls.length = 0;
  for (const madeUp of [`${key.slice(0, -1)}x`, "bak1_", forged, forged]) assert.equal(await check(madeUp), 401);
  refused(await trade(forged), 401, "invalid_token");
  assert.deepEqual([calls, trades()], [[], 3]);
});

Deno.test("a key outlasts a password reset, which lists it, and a new server secret", async () => {
  const baton = await withKey();
  const { api, key, askReset, link, reset, mails, check, clock } = baton;
  await check(key);
  await askReset(ADA);
  const token = await link();
  assert.match((await api.get(`/account/reset?token=${token}`)).text, /go on working after a new password: “CI”/);
  ok(await reset(token), 204);
  assert.match((await mails())[0].text, /go on working after a new password: “CI”/);
  clock.advance(SECOND + 1);
  assert.equal((await check(key)).username, "ada");
  const secret = "another secret, of thirty-two characters";
  await guarded({ ...OPTIONS, secret, previousSecret: SECRET }, baton);
  ok(await (await guarded({ ...OPTIONS, secret }, baton)).api.post("/api-keys/token", undefined, { token: key }));
});

Deno.test("the account page makes a key, shows it to that browser, and deletes it", async () => {
  const { api, trade } = await withKey();
  const [visitor, other] = [new Visitor(api), new Visitor(api)];
  for (const one of [visitor, other]) await one.logIn("ada");
  const form = await visitor.go("/account/api-keys");
  assert.match((await visitor.submit(form, { name: "<b>", permissions: "*" })).text, /only permissions that you have/);
  const page = await visitor.submit(form, { name: "<b>", permissions: "posts:read, posts:write", days: "7" });
  const [key] = /bak1_[\w-]+/.exec((await visitor.go(page.url.href)).text);
  ok(await trade(key));
  const elsewhere = await other.go(page.url.href);
  assert.ok(!elsewhere.text.includes(key) && elsewhere.text.includes("&lt;b&gt;"));
  await visitor.go(`${page.url.pathname}/delete`, {});
  refused(await trade(key), 401, "invalid_token");
});

Deno.test("a key does not come back with its owner, nor outlast the first step of logging everyone out", async () => {
  const first = await withKey();
  for (const action of ["disable", "enable"]) {
    ok(await first.api.post(`/admin/users/ada/${action}`, undefined, AS_ADMIN));
  }
  refused(await first.trade(first.key), 401, "invalid_token");

  const { ports, trade, key } = await withKey();
  ports.dependents.forEach((one) => one.usersLoggedOut = () => Promise.reject(unavailable("A store")));
  await revokeEveryone(ports, operator("cli")).catch(() => {});
  refused(await trade(key), 401, "invalid_token");
});

Deno.test("a key's token has a client id that a release without keys refuses", async () => {
  const { trade, key } = await withKey();
  const { client_id, scope } = decodeJwt(ok(await trade(key)).accessToken);
  assert.deepEqual([client_id, scope], ["baton:key", undefined]);
});
