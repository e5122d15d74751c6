import assert from "node:assert/strict";
import { createClient, type TokenStorage } from "baton-auth/client";
import { type BatonEnv, requirePermission } from "baton-auth/hono";
import { FakeClock } from "baton-auth/testing";
import { Hono } from "hono";
import { atOnce } from "../contracts/fixtures.ts";
import { PASSWORD } from "../support/api.ts";
import { DAY, instance, MINUTE } from "../support/instance.ts";
import { eventually } from "../support/process.ts";

const [LOGIN, API] = ["https://login.test", "https://api.test"];

/** Strict rotation, so that any refresh too many ends the session. The device's clock is a year off. */
async function setUp() {
  const server = await instance({ refreshGrace: 0 });
  const app = new Hono<BatonEnv>().route("/", server.baton.routes).use(server.baton.authenticate())
    .post("/echo", async (c) => c.text(await c.req.text())).get("/secret", requirePermission("no"), (c) => c.text(""));
  const device = new FakeClock(server.clock.now() - 365 * DAY);
  const items = new Map<string, string>();
  const storage: TokenStorage = {
    getItem: (key) => Promise.resolve(items.get(key)),
    setItem: (key, value) => Promise.resolve(items.set(key, value)),
    removeItem: (key) => Promise.resolve(items.delete(key)),
  };
  const network = {
    sent: [] as Request[],
    count: (path: string) => network.sent.filter(({ url }) => url.endsWith(path)).length,
    tamper: undefined as ((request: Request, pass: () => Promise<Response>) => Promise<Response>) | undefined,
  };
  const logouts: string[] = [];
  function open() {
    const client = createClient({
      url: LOGIN,
      origins: [API],
      storage,
      clock: device,
      fetch(input) {
        const request = input as Request;
        network.sent.push(request);
        const pass = async () => await app.request(request);
        return network.tamper?.(request, pass) ?? pass();
      },
    });
    client.addEventListener("logout", ({ reason }) => logouts.push(reason));
    return client;
  }
  const client = open();
  await client.signup("alice", PASSWORD);
  await client.login("alice", PASSWORD);
  const pass = (ms: number) => [server.clock, device].forEach((clock) => clock.advance(ms));
  return { server, client, open, network, logouts, items, pass };
}

Deno.test("the token goes to the configured origins only, and the refresh token to none of them", async () => {
  const { client, network } = await setUp();
  network.sent.length = 0;
  for (const origin of [API, "https://api.test.evil.test", "http://api.test", "https://api.test:8443"]) {
    await client.fetch(`${origin}/me`);
  }
  assert.deepEqual(network.sent.map(({ headers }) => [...headers.keys()]), [["authorization"], [], [], []]);
});

Deno.test("a refusal is an error with its code", async () => {
  const { client } = await setUp();
  await assert.rejects(client.login("alice", "wrong"), { name: "BatonError", code: "invalid_credentials" });
  await assert.rejects(client.signup("bob", "short"), {
    code: "weak_password",
    errors: [{ field: "password", message: "must be at least 15 characters long" }],
  });
  assert.equal((await client.fetch(`${API}/me`)).status, 200);
});

Deno.test("parallel calls share one refresh, timed by expiresIn and not by the device's date", async () => {
  const { client, network, pass } = await setUp();
  pass(14 * MINUTE);
  await client.fetch(`${API}/me`);
  assert.equal(network.count("/refresh"), 0);
  pass(MINUTE);
  assert.deepEqual(new Set(await atOnce(20, async () => (await client.fetch(`${API}/me`)).status)), new Set([200]));
  assert.deepEqual([network.count("/refresh"), network.count("/me")], [1, 21]);
});

Deno.test("a 401 is retried once, with its body, after one shared refresh", async () => {
  const { server, client, network } = await setUp();
  server.clock.advance(15 * MINUTE);
  const echoes = await atOnce(
    5,
    async (i) => await (await client.fetch(`${API}/echo`, { method: "POST", body: `n${i}` })).text(),
  );
  assert.deepEqual([echoes, network.count("/refresh")], [["n0", "n1", "n2", "n3", "n4"], 1]);

  network.tamper = (request, pass) =>
    request.url.endsWith("/never") ? Promise.resolve(new Response(null, { status: 401 })) : pass();
  assert.equal((await client.fetch(`${API}/never`)).status, 401);
  assert.equal((await client.fetch(`${API}/secret`)).status, 403);
  assert.deepEqual([network.count("/never"), network.count("/secret"), await client.isLoggedIn()], [2, 1, true]);
});

Deno.test("a reply lost today is recovered tomorrow by a restarted client, through the saved retry key", async () => {
  const { client, open, network, pass, logouts } = await setUp();
  pass(15 * MINUTE);
  network.tamper = (_, pass) => pass().then(() => Promise.reject(new TypeError("connection reset")));
  await assert.rejects(client.fetch(`${API}/me`), /connection reset/);
  network.tamper = undefined;
  pass(DAY);
  assert.equal((await open().fetch(`${API}/me`)).status, 200);
  assert.deepEqual(logouts, []);
});

Deno.test("429, 503 and a proxy's own 401 keep the tokens, at refresh and at logout", async () => {
  const { client, network, pass, logouts } = await setUp();
  pass(15 * MINUTE);
  for (const status of [429, 503, 401]) {
    network.sent.length = 0;
    network.tamper = () => Promise.resolve(new Response("from a proxy", { status }));
    const replies = await atOnce(3, () => client.fetch(`${API}/me`));
    for (const reply of replies) assert.deepEqual([reply.status, await reply.text()], [status, "from a proxy"]);
    assert.equal(network.count("/refresh"), 1);
    await assert.rejects(client.logout(), { code: "unavailable" });
  }
  network.tamper = undefined;
  assert.deepEqual([(await client.fetch(`${API}/me`)).status, logouts], [200, []]);
});

Deno.test("a real logout is reported once, and clears the storage", async () => {
  const { server, client, logouts, items } = await setUp();
  await server.api.call("DELETE", "/sessions", { token: (await server.api.session()).accessToken });
  assert.deepEqual(await atOnce(3, async () => (await client.fetch(`${API}/me`)).status), [401, 401, 401]);
  assert.deepEqual([logouts, items.size, await client.isLoggedIn()], [["invalid_refresh_token"], 0, false]);
});

Deno.test("logout ends the session on the server, and another tab hears of it", async () => {
  const { server, client, open, logouts, items } = await setUp();
  const tab = open();
  await tab.fetch(`${API}/me`);
  const kept = JSON.parse([...items.values()][0]);
  await client.logout();
  assert.equal((await server.api.me(kept)).status, 401);
  assert.equal((await tab.fetch(`${API}/me`)).status, 401);
  assert.deepEqual(logouts, ["logout", "elsewhere"]);
});

Deno.test("tokens on a reply are picked up, and a wrong password is not sent twice", async () => {
  const { client, network, logouts } = await setUp();
  const change = (currentPassword: string) =>
    client.fetch(`${LOGIN}/me/password`, {
      method: "POST",
      headers: { "Content-Type": "application/json" },
      body: JSON.stringify({ currentPassword, newPassword: `${PASSWORD}!` }),
    });
  assert.equal((await (await change("wrong")).json()).code, "invalid_credentials");
  assert.equal((await change(PASSWORD)).status, 200);
  assert.equal((await client.fetch(`${API}/me`)).status, 200);
  assert.deepEqual([network.count("/me/password"), network.count("/refresh"), logouts], [2, 0, []]);
});

Deno.test("a second login ends the first one's session", async () => {
  const { client } = await setUp();
  await client.login("alice", PASSWORD);
  assert.equal((await (await client.fetch(`${LOGIN}/sessions`)).json()).sessions.length, 1);
});

Deno.test("logout kills the access token even if the store has lost the session", async () => {
  const { server, client, items } = await setUp();
  const kept = JSON.parse([...items.values()][0]);
  await server.stores.sessions.delete([kept.refreshToken.split(".")[1]]);
  await client.logout();
  assert.equal((await server.api.me(kept)).status, 401);
});

Deno.test("a call made while a password change is on its way back waits for the new session", async () => {
  const { client, network, logouts } = await setUp();
  let parallel: Promise<Response> | undefined;
  network.tamper = async (request, pass) => {
    const response = await pass();
    if (!request.url.endsWith("/me/password")) return response;
    parallel = client.fetch(`${API}/me`);
    await eventually("the other call was refused", () => network.count("/me") > 0);
    return response;
  };
  const body = JSON.stringify({ currentPassword: PASSWORD, newPassword: `${PASSWORD}!` });
  await client.fetch(`${LOGIN}/me/password`, { method: "POST", headers: { "Content-Type": "application/json" }, body });
  assert.deepEqual([(await parallel)?.status, logouts], [200, []]);
});

Deno.test("a call that waits for a hung refresh honours its own signal, and is then never sent", async () => {
  const { client, open, network, pass } = await setUp();
  pass(15 * MINUTE);
  const hang = Promise.withResolvers<void>();
  network.tamper = (_, pass) => hang.promise.then(pass);
  const first = client.fetch(`${API}/me`);
  for (const waiter of [client, open()]) {
    await assert.rejects(waiter.fetch(`${API}/echo`, { method: "POST", signal: AbortSignal.timeout(5) }), {
      name: "TimeoutError",
    });
  }
  hang.resolve();
  assert.equal((await first).status, 200);
  await client.fetch(`${API}/me`);
  assert.equal(network.count("/echo"), 0);
});
