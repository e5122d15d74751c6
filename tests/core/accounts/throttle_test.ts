import assert from "node:assert/strict";
import { FairQueue } from "../../../src/adapters/passwords/fair_queue.ts";
import { operator } from "../../../src/domain/caller.ts";
import { atOnce } from "../../contracts/fixtures.ts";
import { Api, ok, PASSWORD, refused, type Reply } from "../../support/api.ts";
import { coreInstance, MINUTE } from "../../support/instance.ts";

const count = (replies: Reply[], status: number) => replies.filter((reply) => reply.status === status).length;

Deno.test("ten guesses at an account from one address get through, in parallel, across instances, known or not", async () => {
  const a = await coreInstance();
  const apis = [a.api, (await coreInstance({}, a)).api];
  await a.api.signup("alice");
  for (const name of ["alice", "nobody"]) {
    const replies = await atOnce(40, (i) => apis[i % 2].login(i % 3 ? name : name.toUpperCase(), "wrong"));
    assert.deepEqual([count(replies, 401), count(replies, 429)], [10, 30]);
  }
  const locked = await a.api.login("alice");
  refused(locked, 429, "rate_limited");
  assert.equal(locked.headers.get("Retry-After"), "900");
  ok(await a.api.login("alice", PASSWORD, { from: "192.0.2.2" }));
  a.clock.advance(15 * MINUTE);
  ok(await a.api.login("alice"));
});

Deno.test("successful logins are not counted, and the limiter can be turned off", async () => {
  const [on, off] = [await coreInstance(), await coreInstance({ rateLimit: "off" })];
  await on.api.signup("alice");
  for (let i = 0; i < 12; i++) {
    ok(await on.api.login("alice"));
    refused(await off.api.login("alice", "wrong"), 401, "invalid_credentials");
  }
});

Deno.test("an IPv6 /64 gets a hundred failures over all names", async () => {
  const { api } = await coreInstance();
  for (let i = 0; i < 100; i++) {
    refused(await api.login(`name${i}`, "x", { from: `2001:db8::${i}` }), 401, "invalid_credentials");
  }
  refused(await api.login("another", "x", { from: "2001:db8::ffff:1" }), 429, "rate_limited");
  refused(await api.login("another", "x", { from: "2001:db8:0:1::1" }), 401, "invalid_credentials");
});

Deno.test("an account gets a hundred failures overall, but strangers cannot lock out an address with a session", async () => {
  const { api } = await coreInstance();
  const home = { from: "198.51.100.7" };
  const tokens = await api.session("alice", home);
  for (let address = 0; address < 10; address++) {
    const replies = await atOnce(15, () => api.login("alice", "wrong", { from: `203.0.113.${address}` }));
    assert.equal(count(replies, 401), 10);
  }
  refused(await api.login("alice", PASSWORD, { from: "203.0.113.200" }), 429, "rate_limited");
  ok(await api.login("alice", PASSWORD, home));
  await api.call("DELETE", "/sessions", { token: tokens.accessToken });
  refused(await api.login("alice", PASSWORD, home), 429, "rate_limited");
});

Deno.test("every route that checks a password shares the count", async () => {
  const { api } = await coreInstance();
  const { accessToken: token } = await api.session();
  const guesses = [
    () => api.post("/me/password", { currentPassword: "wrong", newPassword: `${PASSWORD}!` }, { token }),
    () => api.call("DELETE", "/me", { json: { password: "wrong" }, token }),
    () => api.login("alice", "wrong"),
  ];
  for (let i = 0; i < 10; i++) refused(await guesses[i % 3](), 401, "invalid_credentials");
  for (const guess of guesses) refused(await guess(), 429, "rate_limited");
});

Deno.test("signup is limited by address, taken names included", async () => {
  const { api } = await coreInstance({ signupLimit: 2 });
  refused(await api.signup("alice", "short"), 400, "weak_password");
  ok(await api.signup("alice"), 201);
  refused(await api.signup("alice"), 409, "username_taken");
  refused(await api.signup("bob"), 429, "rate_limited");
  ok(await api.signup("bob", PASSWORD, { from: "192.0.2.2" }), 201);
});

Deno.test("refused attempts leave no counters behind", async () => {
  const { api, stores } = await coreInstance();
  for (let i = 0; i < 100; i++) await api.login(`name${i}`, "x");
  const keys = new Set<string>();
  const take = stores.throttles.take.bind(stores.throttles);
  stores.throttles.take = (quota) => (keys.add(quota.key), take(quota));
  assert.equal(count(await atOnce(200, (i) => api.login(`more${i}`, "x")), 429), 200);
  assert.equal(keys.size, 1);
});

Deno.test("X-Forwarded-For counts only from trusted proxies, read from the right", async () => {
  const { api } = await coreInstance({ trustedProxies: ["10.0.0.0/8", "::1"], rateLimit: "off" });
  const cases = [
    ["192.0.2.1", "203.0.113.9", "192.0.2.1"],
    ["10.0.0.1", "198.51.100.1, 203.0.113.9", "203.0.113.9"],
    ["::ffff:10.0.0.1", "198.51.100.1,203.0.113.9:4711, 10.9.9.9", "203.0.113.9"],
    ["::1", "[2001:DB8::1]:443", "2001:db8::1"],
    ["10.0.0.1", "198.51.100.1, <script>", "10.0.0.1"],
    ["10.0.0.1", "", "10.0.0.1"],
  ];
  for (const [index, [from, header, expected]] of cases.entries()) {
    const { accessToken: token } = await api.session(`user${index}`, { from, headers: { "X-Forwarded-For": header } });
    assert.equal(ok(await api.get("/sessions", { token })).sessions[0].address, expected);
  }
});

Deno.test("an owner under attack gets in from their own /64, and can change the password from anywhere", async () => {
  const { api } = await coreInstance();
  const { accessToken: token } = await api.session("alice", { from: "2001:db8::1" });
  for (let address = 0; address < 10; address++) {
    await atOnce(10, () => api.login("alice", "wrong", { from: `203.0.113.${address}` }));
  }
  refused(await api.login("alice", PASSWORD, { from: "2001:db8:0:1::1" }), 429, "rate_limited");
  ok(await api.login("alice", PASSWORD, { from: "2001:db8::a:b:c:d" }));
  ok(
    await api.post("/me/password", { currentPassword: PASSWORD, newPassword: `${PASSWORD}!` }, {
      token,
      from: "198.51.100.1",
    }),
  );
});

Deno.test("a stolen session gets ten guesses at the password, from however many addresses", async () => {
  const { api } = await coreInstance();
  const { accessToken: token } = await api.session();
  const replies = await atOnce(
    15,
    (i) => api.call("DELETE", "/me", { json: { password: "wrong" }, token, from: `203.0.113.${i}` }),
  );
  assert.deepEqual([count(replies, 401), count(replies, 429)], [10, 5]);
});

Deno.test("neither another site's form nor callers of unknown address use up the owner's ten attempts", async () => {
  const { api } = await coreInstance();
  await api.signup("alice");
  for (let i = 0; i < 11; i++) {
    const form = { username: "alice", password: "wrong" };
    refused(
      await api.call("POST", "/login", { form, headers: { Origin: "https://evil.test" } }),
      403,
      "cross_site_request",
    );
    refused(await api.login("alice", "wrong", { from: "" }), 401, "invalid_credentials");
  }
  for (const from of ["192.0.2.1", ""]) ok(await api.login("alice", PASSWORD, { from }));
});

Deno.test("a proxy on a Unix socket is believed only when the settings say so", async () => {
  for (const [trustedProxies, expected] of [[["unix"], "203.0.113.9"], [["0.0.0.0/0"], null]] as const) {
    const { baton } = await coreInstance({ trustedProxies });
    const api = new Api((path, init) =>
      baton.routes.request(path, init, { remoteAddr: { transport: "unix", path: "" } })
    );
    const { accessToken: token } = await api.session("alice", {
      headers: { "X-Forwarded-For": "198.51.100.1, 203.0.113.9" },
    });
    assert.equal(ok(await api.get("/sessions", { token })).sessions[0].address, expected);
  }
});

Deno.test("an office's failures lock out no one with a session from there, who still gets only ten guesses", async () => {
  const { api } = await coreInstance();
  const office = { from: "198.51.100.7" };
  await api.session("alice", office);
  await api.session("bob", { from: "203.0.113.1" });
  await atOnce(100, (i) => api.login(`nobody${i}`, "wrong", office));
  refused(await api.login("bob", PASSWORD, office), 429, "rate_limited");
  ok(await api.login("alice", PASSWORD, office));
  assert.equal(count(await atOnce(15, () => api.login("alice", "wrong", office)), 401), 10);
});

Deno.test("a flood from one network delays another's login by one hash, and cannot crowd it out of the queue", async () => {
  const { api, ports } = await coreInstance({ bcryptCost: 4, hashQueue: 20 });
  await api.signup("alice");
  const order: string[] = [];
  const flooder = { ...operator("app"), address: "2001:db8::1" };
  const flood = atOnce(60, (i) =>
    ports.passwords.verify("wrong", null, { ...flooder, address: `2001:db8::${i}` })
      .then(() => order.push("flood"), () => {}));
  await ports.passwords.verify("wrong", null, { ...flooder, address: "192.0.2.9" }).then(() => order.push("other"));
  await flood;
  assert.ok(order.length >= 20 && order.indexOf("other") < order.length - 10, order.join());
});

Deno.test("lanes take turns, and a full queue sheds from the longest", async () => {
  const queue = new FairQueue({ maxRunning: 1, maxWaiting: 5 });
  const log: string[] = [];
  await Promise.all(
    [..."aaaabcb"].map((lane) =>
      queue.run(lane, () => Promise.resolve(log.push(lane))).catch(() => log.push(`-${lane}`))
    ),
  );
  assert.deepEqual(log.filter((entry) => entry.length === 1), [..."abcaba"]);
  assert.deepEqual(log.filter((entry) => entry.length > 1), ["-a"]);
  assert.deepEqual([queue.running, queue.waiting], [0, 0]);
});
