import assert from "node:assert/strict";
import { createClient } from "../../src/sdk/client.ts";
import { connectBaton } from "../../src/sdk/web.ts";
import { PASSWORD, refused } from "../support/api.ts";
import { DAY, instance, MINUTE } from "../support/instance.ts";
import { SERVICE_KEY } from "../support/service.ts";

const URL_OF_BATON = "http://localhost:8000";

async function setUp() {
  const baton = await instance({ serviceKey: SERVICE_KEY });
  await baton.api.signup("alice");
  const routes = async (...args) => await baton.baton.routes.request(...args);
  const remote = connectBaton({
    url: URL_OF_BATON,
    serviceKey: SERVICE_KEY,
    clock: baton.clock,
    fetch: routes,
    publicUrl: "https://api.test/v1",
  });
  const [items, statuses] = [new Map(), []];
  const storage = {
    getItem: (key) => items.get(key),
    setItem: (key, value) => items.set(key, value),
    removeItem: (key) => items.delete(key),
  };
  async function serve(request) {
    if (request.url.startsWith(URL_OF_BATON)) return await routes(request);
    // Behind a proxy that cuts the prefix off.
    const { user, response } = await remote.authenticate(
      new Request(request.url.replace("https://api.test/v1", "http://10.0.0.7"), request),
    );
    return response ?? Response.json(user);
  }
  const client = (options) =>
    createClient({
      url: URL_OF_BATON,
      origins: ["https://api.test"],
      storage,
      clock: baton.clock,
      fetch: (request) => serve(request).then((reply) => (statuses.push(reply.status), reply)),
      ...options,
    });
  return { ...baton, client, statuses, kept: () => JSON.parse([...items.values()][0] ?? "null") };
}

Deno.test("a bound client logs in, calls an API, refreshes, changes its password and logs out, with any kind of key", async () => {
  const rsa = { modulusLength: 2048, publicExponent: new Uint8Array([1, 0, 1]), hash: "SHA-256" };
  for (const algorithm of [undefined, { name: "ECDSA", namedCurve: "P-256" }, { name: "RSA-PSS", ...rsa }]) {
    const { client, api, clock, kept } = await setUp();
    const auth = client({
      bind: algorithm ? await crypto.subtle.generateKey(algorithm, false, ["sign", "verify"]) : true,
    });
    await auth.login("alice", PASSWORD);
    clock.advance(DAY);
    const reply = await auth.fetch("https://api.test/v1/posts?page=1", { method: "POST", body: "text" });
    assert.equal((await reply.json()).username, "alice");
    const change = { currentPassword: PASSWORD, newPassword: `${PASSWORD}!` };
    await auth.fetch(`${URL_OF_BATON}/me/password`, {
      method: "POST",
      headers: { "Content-Type": "application/json" },
      body: JSON.stringify(change),
    });
    assert.equal((await auth.getUser()).username, "alice");
    const tokens = kept();
    refused(await api.refresh(tokens), 401, "invalid_proof");
    await auth.logout();
    refused(await api.me(tokens), 401, "token_revoked");
  }
});

Deno.test("a client whose clock is hours off needs one nonce, for its login", async () => {
  const { client, clock, statuses } = await setUp();
  const auth = client({ bind: true, clock: { now: () => clock.now() - 300 * MINUTE } });
  await auth.login("alice", PASSWORD);
  clock.advance(DAY);
  await auth.fetch("https://api.test/v1/posts");
  assert.deepEqual(statuses, [401, 200, 200, 200]);
});

Deno.test("a lost key is a logout with its own reason, and the next login works", async () => {
  const { client, kept } = await setUp();
  await client({ bind: await crypto.subtle.generateKey("Ed25519", false, ["sign"]) }).login("alice", PASSWORD);
  const [restarted, reasons] = [client({ bind: true }), []];
  restarted.addEventListener("logout", ({ reason }) => reasons.push(reason));
  assert.deepEqual([await restarted.getUser(), kept(), reasons], [null, null, ["key_lost"]]);
  await restarted.login("alice", PASSWORD);
  assert.equal((await restarted.getUser()).username, "alice");
  assert.equal((await client({ bind: true }).getUser()).username, "alice");
  assert.deepEqual([await client({}).isLoggedIn(), kept()], [false, null]);
  assert.throws(() => client({ bind: true, transport: "cookie" }), /header transport/);
});
