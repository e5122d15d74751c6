import assert from "node:assert/strict";
import type { SettingOptions } from "../../../src/adapters/settings/options.ts";
import { both, jarOf, ok, refused, tokensOn } from "../../support/api.ts";
import { coreInstance, DAY, MINUTE } from "../../support/instance.ts";
import { SERVICE_KEY } from "../../support/service.ts";

const [HOME, AWAY] = ["192.0.2.1", "198.51.100.7"];

type Jar = { Cookie: string };

async function setUp(options: SettingOptions = {}) {
  const baton = await coreInstance({ serviceKey: SERVICE_KEY, ...options });
  const { api, clock } = baton;
  const visit = (headers: Jar, from = HOME) => api.get("/me", { headers, from });
  return {
    ...baton,
    visit,
    first: await api.cookieSession(),
    /** Renews, and gives the new cookies a minute later. */
    async renew(jar: Jar, from = HOME) {
      clock.advance(15 * MINUTE);
      const reply = await visit(jar, from);
      ok(reply);
      clock.advance(MINUTE);
      return jarOf(reply);
    },
  };
}

const tokenIn = ({ Cookie }: Jar) => /brt1[^;]+/.exec(Cookie)![0];

Deno.test("a browser that lost a renewal gets it however late, at any route, and gains no time by it", async () => {
  const { api, clock, first, renew, visit } = await setUp();
  const lost = await renew(first);
  clock.advance(13 * DAY);
  for (const [method, path] of [["GET", "/me"], ["POST", "/refresh"], ["GET", "/verify"], ["GET", "/account/login"]]) {
    assert.equal(tokenIn(jarOf(await api.call(method, path, { headers: first }))), tokenIn(lost), path);
  }
  assert.match((await api.get("/metrics", { token: SERVICE_KEY })).text, /outcome="recovered_late"} 4\n/);
  clock.advance(DAY);
  refused(await visit(first), 401, "invalid_refresh_token");
});

Deno.test("cookies replayed from another network are theft, and an IPv6 /64 is one network", async () => {
  for (const [owner, same, other] of [[HOME, HOME, AWAY], ["2001:db8::1", "2001:db8::2", "2001:db8:0:1::1"]]) {
    const { first, renew, visit } = await setUp();
    const current = await renew(first, owner);
    ok(await visit(first, same));
    refused(await visit(first, other), 401, "refresh_token_reused");
    refused(await visit(current, owner), 401, "token_revoked");
  }
});

Deno.test("a cookie's token replayed as a header is theft, whatever key or source it claims", async () => {
  for (const key of [undefined, HOME.padEnd(22), `cookie ${HOME}`.padEnd(22, "~")]) {
    const { api, first, renew } = await setUp();
    await renew(first);
    const refreshToken = tokenIn(first);
    refused(
      await api.post("/refresh", { refreshToken }, { headers: { "X-Refresh-Source": "cookie" } }),
      401,
      "missing_token",
    );
    refused(await api.refresh({ refreshToken }, key?.replaceAll(" ", "_")), 401, "refresh_token_reused");
  }
});

Deno.test("a header's token replayed as a cookie is theft, and so is a cookie two generations old", async () => {
  const { api, clock, first, renew, visit } = await setUp();
  const tokens = await api.session();
  ok(await api.refresh(tokens));
  clock.advance(MINUTE);
  refused(await visit({ Cookie: `baton_refresh=${tokens.refreshToken}` }), 401, "refresh_token_reused");
  await renew(await renew(first));
  refused(await visit(first), 401, "refresh_token_reused");
});

Deno.test("a second holder on the same network is caught at the third rotation, whichever of them leads", async () => {
  const { first, renew, visit } = await setUp();
  let [leader, follower] = [first, first];
  for (let rotation = 1; rotation <= 2; rotation++) {
    [follower, leader] = [await renew(leader), jarOf(await visit(follower))];
    assert.equal(tokenIn(leader).split(".")[2], String(rotation));
  }
  await renew(leader);
  refused(await visit(follower), 401, "refresh_token_reused");
});

Deno.test("one reply that arrives starts the count again", async () => {
  const { first, renew, visit } = await setUp();
  let jar = first;
  for (const isLost of [true, true, false, true, true, false, true]) {
    const renewed = await renew(jar);
    jar = isLost ? jarOf(await visit(jar)) : renewed;
    assert.equal(tokenIn(jar), tokenIn(renewed));
  }
});

Deno.test("a grace period of 0 turns cookie recovery off", async () => {
  const { first, renew, visit } = await setUp({ refreshGrace: 0 });
  await renew(first);
  refused(await visit(first), 401, "refresh_token_reused");
});

Deno.test("a renewal whose sender had gone before its address was read is recovered too", async () => {
  const { first, renew, visit } = await setUp();
  await renew(first, "");
  ok(await visit(first));
});

Deno.test("a server that passes cookies on to /me logs no one out, and with renew=false spends nothing", async () => {
  const { api, clock, first, visit } = await setUp({ refreshGrace: 0 });
  ok(await api.get("/me?renew=false", { headers: first, from: AWAY }));
  clock.advance(15 * MINUTE);
  for (const path of ["/me", "/verify"]) {
    const reply = await api.get(`${path}?renew=false`, { headers: first, from: AWAY });
    refused(reply, 401, "token_expired");
    assert.deepEqual(reply.headers.getSetCookie(), []);
  }
  ok(await visit(first));
});

Deno.test("after the clock is set back, a token from the future is renewed or logged out, but not let in", async () => {
  const { api, clock, first, visit } = await setUp();
  const [tokens, other] = [await api.session(), await api.session()];
  clock.advance(-20 * MINUTE);
  ok(await visit(jarOf(await visit(first))));
  refused(await api.me(tokens), 401, "invalid_token");
  ok(await api.me(tokensOn(await api.get("/me", both(tokens)))));
  ok(await api.logout(other), 204);
  refused(await api.refresh(other), 401, "invalid_refresh_token");
});
