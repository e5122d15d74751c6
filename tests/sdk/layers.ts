import assert from "node:assert/strict";
import { organizationHelpers } from "../../src/features/organizations/adapters/testing.ts";
import type { ConnectOptions } from "../../src/sdk/middleware/connect.ts";
import { Api, both, jarOf, NAVIGATION, ok, refused, tokensOn } from "../support/api.ts";
import { keyHolder } from "../support/dpop.ts";
import { instance, MINUTE, SECOND } from "../support/instance.ts";
import { sleep } from "../support/process.ts";
import { SERVICE_KEY } from "../support/service.ts";

/**
 * Serves, for any method: `/who` behind `authenticate()`, which awaits `pause` and then sets a cookie and cache headers
 * of its own; `/page` with `redirectToLogin`; `/socket` with `verifyOnly`; `/write` and `/admin`, which demand the
 * permission `posts:write` and the role `admin`. Each answers with the user. `/team`
 * demands `members:invite` in the organisation of the header X-Team, and answers with the membership. A proxy at 127.0.0.1 may be its peer.
 */
export type Layer = (
  options: ConnectOptions,
  pause: () => Promise<void>,
) => Promise<{ app: Api; catchUpMs?: number } & Partial<AsyncDisposable>>;

export const OWN_HEADERS = {
  "Set-Cookie": "theme=dark",
  "Cache-Control": "max-age=60",
  "CDN-Cache-Control": "max-age=60",
};

async function setUp(layer: Layer) {
  const baton = await instance({
    organizations: "users",
    serviceKey: SERVICE_KEY,
    roles: { admin: ["posts:*"] },
    trustedProxies: ["127.0.0.1"],
  });
  const hooks = { pause: () => Promise.resolve(), isDown: false, losesReply: false };
  const served = await layer({
    url: "http://internal",
    serviceKey: SERVICE_KEY,
    clock: baton.clock,
    onError() {},
    async fetch(url, init) {
      if (hooks.isDown) throw new TypeError("connection refused");
      const reply = await baton.baton.routes.request(url, init, { remoteAddr: { hostname: "10.0.0.9" } });
      if (hooks.losesReply && String(url).endsWith("/refresh")) throw new TypeError("no answer");
      return reply;
    },
  }, () => hooks.pause());
  return {
    ...baton,
    hooks,
    app: served.app,
    catchUpMs: served.catchUpMs ?? 0,
    headers: await baton.api.cookieSession(),
    [Symbol.asyncDispose]: async () => await served[Symbol.asyncDispose]?.(),
  };
}

const SUITE: Record<string, (site: Awaited<ReturnType<typeof setUp>>) => Promise<void>> = {
  async "takes a bound token only with a proof for its own URL, at an origin that is set"(site) {
    const { app, clock } = site;
    const holder = await keyHolder(site);
    const { accessToken: token } = await holder.session("bob");
    const proved = (method: string, url: string, claims?: object) => holder.headers(method, url, token, claims);
    const headers = await proved("PUT", "http://localhost:8000/who");
    assert.equal(ok(await app.call("PUT", "/who?page=2", { headers })).username, "bob");
    refused(await app.call("PUT", "/who", { headers }), 401, "invalid_proof");
    refused(await app.get("/who", { token }), 401, "invalid_proof");
    for (const [method, url] of [["POST", "http://localhost:8000/who"], ["PUT", "https://evil.test/who"]]) {
      refused(
        await app.call("PUT", "/who", { headers: { ...await proved(method, url), "X-Forwarded-Host": "evil.test" } }),
        401,
        "invalid_proof",
      );
    }
    const late = async (nonce?: string | null) =>
      app.get("/who", {
        headers: await proved("GET", "http://localhost:8000/who", { iat: clock.now() / 1000 + 999, nonce }),
      });
    ok(await late((await late()).headers.get("DPoP-Nonce")));
  },

  async "names the user, and demands permissions and roles"({ app, api, admin, headers }) {
    assert.deepEqual(ok(await app.get("/who", { headers })), ok(await api.get("/me", { headers })));
    const token = (await admin()).accessToken;
    for (const path of ["/write", "/admin"]) {
      refused(await app.get(path), 401, "missing_token");
      refused(await app.get(path, { headers }), 403, "forbidden");
      assert.match(
        (await app.get(path, { headers: { ...headers, ...NAVIGATION } })).text,
        /<h1>You do not have access/,
      );
      assert.equal(ok(await app.get(path, { token })).username, "root");
    }
  },

  async "renews cookies and headers, uncached and beside the handler's own, even on a refusal"(
    { app, api, clock, headers },
  ) {
    const tokens = await api.session();
    clock.advance(15 * MINUTE);
    refused(await app.get("/socket", { headers }), 401, "token_expired");
    const reply = await app.post("/who", {}, { headers });
    assert.deepEqual(reply.headers.getSetCookie().map((line) => line.split("=")[0]), [
      "theme",
      "baton_access",
      "baton_refresh",
    ]);
    assert.deepEqual([reply.headers.get("Cache-Control"), reply.headers.get("CDN-Cache-Control")], ["no-store", null]);
    assert.equal((await app.get("/who", { headers: jarOf(reply) })).headers.get("Cache-Control"), "max-age=60");
    const refusal = await app.get("/write", both(tokens));
    refused(refusal, 403, "forbidden");
    ok(await api.me(tokensOn(refusal)));
  },

  async "demands a member with a permission, and feels a lost role"({ app, api, clock, headers, hooks, ports }) {
    const { accessToken: token } = await api.session("olga");
    const { id } = ok(await api.post("/organizations", { name: "Acme" }, { token }), 201);
    const team = () => app.get("/team", { headers: { ...headers, "X-Team": id } });
    const give = async (role: string) => {
      await organizationHelpers(ports).setMember(id, "alice", [role]);
      clock.advance(SECOND + 1);
    };
    refused(await app.get("/team", { headers: { "X-Team": id } }), 401, "missing_token");
    refused(await app.get("/team", { token }), 403, "forbidden");
    refused(await team(), 403, "forbidden");
    await give("admin");
    assert.deepEqual(ok(await team()), { organizationId: id, roles: ["admin"], permissions: ["members:*"] });
    await give("member");
    refused(await team(), 403, "forbidden");
    hooks.isDown = true;
    refused(await app.get("/team", { token, headers: { "X-Team": id } }), 503, "unavailable");
  },

  async "checks the origin"({ app, headers }) {
    for (let round = 0; round < 2; round++) {
      refused(
        await app.post("/who", {}, { headers: { ...headers, Origin: "https://evil.test" } }),
        403,
        "cross_site_request",
      );
      ok(await app.post("/who", {}, { headers: { ...headers, Origin: "http://localhost:8000" } }));
    }
  },

  async "sends a browser to log in"({ app }) {
    refused(await app.get("/page"), 401, "missing_token");
    const { status, headers } = await app.get("/page?a=%26", { headers: NAVIGATION });
    assert.equal(status, 303);
    assert.match(
      headers.get("Location")!,
      /^http:\/\/localhost:8000\/account\/login\?return_to=http.*%2Fpage%3Fa%3D%2526$/,
    );
  },

  async "feels a logout within a second"({ app, api, clock, headers }) {
    ok(await app.get("/who", { headers }));
    await api.post("/logout", undefined, { headers });
    clock.advance(SECOND + 1);
    refused(await app.get("/who", { headers }), 401, "token_revoked");
  },

  async "recovers a renewal that Baton made too late, also at Baton's own routes, but not for a thief"(site) {
    const { app, api, clock, hooks, headers } = site;
    clock.advance(15 * MINUTE);
    hooks.losesReply = true;
    refused(await app.get("/who", { headers }), 503, "unavailable");
    hooks.losesReply = false;
    clock.advance(MINUTE);
    ok(await app.get("/who", { headers }));
    ok(await api.get("/me", { headers }));
    refused(await app.get("/who", { headers, from: "198.51.100.7" }), 401, "refresh_token_reused");
  },

  async "sends no cookies for a session that ended while the reply was slow"(
    { app, api, clock, hooks, headers, catchUpMs },
  ) {
    clock.advance(15 * MINUTE);
    hooks.pause = async () => {
      await api.post("/logout", undefined, { headers });
      clock.advance(300);
      await sleep(catchUpMs);
    };
    assert.deepEqual((await app.get("/who", { headers })).headers.getSetCookie(), ["theme=dark"]);
  },

  async "shows a page while Baton is down"({ app, hooks, headers }) {
    hooks.isDown = true;
    const { status, text } = await app.get("/page", { headers: { ...headers, ...NAVIGATION } });
    assert.deepEqual([status, /Reload this page/.test(text)], [503, true]);
  },
};

/** What every form of the middleware has to do. */
export function testLayer(name: string, layer: Layer) {
  for (const [behaviour, check] of Object.entries(SUITE)) {
    Deno.test(`${name}: ${behaviour}`, async () => {
      await using site = await setUp(layer);
      await check(site);
    });
  }
}
