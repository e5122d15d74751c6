import assert from "node:assert/strict";
import { both, NAVIGATION, ok, PASSWORD, tokensOn } from "../../support/api.ts";
import { MINUTE } from "../../support/instance.ts";
import { eventually } from "../../support/process.ts";
import { testWith } from "../../support/programs.ts";
import { demanding, startProxy } from "../../support/proxies.ts";

const APP = "https://app.example.com";
const FORGED = { "X-User-Id": "0", "X-Username": "root", "X-User-Roles": "admin", "X_User_Roles": "admin" };

testWith(["nginx"], "the nginx example guards an application", async (t) => {
  await using example = await startProxy("nginx", { refreshGrace: 0, allowedOrigins: [APP] });
  const { site, auth } = example;

  await t.step("a program without a token gets 401, and a browser the login page with its way back", async () => {
    const refusal = await site.get("/", { headers: FORGED });
    assert.deepEqual([refusal.status, refusal.headers.get("WWW-Authenticate")], [401, 'Bearer realm="baton"']);
    const location = (await site.get("/a?x=1&y=%26", { headers: { Accept: "text/html" } })).headers.get("Location")!;
    assert.equal(new URL(location, example.url).searchParams.get("return_to"), "/a?x=1&y=%26");
  });

  await t.step("the application sees who it is, and never the identity that the visitor sent", async () => {
    const tokens = await auth.session("김철수");
    const reply = await site.post("/?permission=x", { some: "body" }, {
      token: tokens.accessToken,
      headers: { ...FORGED, "X-Refresh-Token": tokens.refreshToken },
    });
    const identity = Object.fromEntries(Object.entries(ok(reply)).filter(([name]) => /^x[-_]/.test(name)));
    assert.deepEqual(identity, {
      "x-user-id": ok(await auth.me(tokens)).id,
      "x-username": encodeURIComponent("김철수"),
      "x-user-roles": "user",
    });
    assert.equal(reply.headers.get("Cache-Control"), "private, no-cache");
  });

  await t.step(
    "renewed tokens come back in headers or cookies, uncached, even on the application's error",
    async () => {
      const tokens = await auth.session();
      const [, cookie] = (await auth.post("/login", { username: "alice", password: PASSWORD, transport: "cookie" }))
        .headers.getSetCookie();
      example.clock.advance(15 * MINUTE);
      const byHeader = await site.get("/?status=500", both(tokens));
      assert.deepEqual([byHeader.status, byHeader.headers.get("Cache-Control")], [500, "no-store"]);
      ok(await auth.refresh(tokensOn(byHeader)));

      const headers = { Cookie: cookie.split(";")[0] };
      assert.equal(
        (await site.post("/", {}, { headers: { ...headers, Origin: "http://evil.test", "X-Forwarded-Method": "GET" } }))
          .status,
        403,
      );
      const byCookie = await site.post("/", {}, { headers: { ...headers, Origin: example.url } });
      assert.deepEqual([byCookie.status, byCookie.headers.get("Cache-Control")], [200, "no-store"]);
      assert.deepEqual(byCookie.headers.getSetCookie().map((line) => /^(\w+)=.*HttpOnly/.exec(line)?.[1]), [
        "baton_access",
        "baton_refresh",
      ]);
      assert.deepEqual(
        [...byCookie.headers].filter(([name, value]) => name !== "set-cookie" && /brt1|eyJ/.test(value)),
        [],
      );
    },
  );

  await t.step("only a real preflight from an allowed origin passes, and with no identity", async () => {
    const preflight = { ...FORGED, "Origin": APP, "Access-Control-Request-Method": "PUT" };
    const seen = ok(await site.call("OPTIONS", "/", { headers: preflight }));
    assert.deepEqual(Object.keys(seen).filter((name) => /^x[-_]/.test(name)), []);
    const others = [
      site.call("OPTIONS", "/", { headers: { ...preflight, Origin: "https://evil.test" } }),
      site.call("OPTIONS", "/", { headers: { Origin: APP } }),
      site.get("/", { headers: { ...preflight, "X-Forwarded-Method": "OPTIONS", "X-Original-Method": "OPTIONS" } }),
    ];
    assert.deepEqual((await Promise.all(others)).map(({ status }) => status), [401, 401, 401]);
  });

  await t.step("a large upload passes, and so does the application's own bearer token", async () => {
    const options = { headers: await auth.cookieSession(), token: "the app's own", body: new Uint8Array(2_000_000) };
    assert.partialDeepStrictEqual(ok(await site.call("POST", "/", options)), {
      "bytes": 2_000_000,
      "x-username": "alice",
      "authorization": "Bearer the app's own",
    });
  });

  await t.step("a CDN is told to store the application's replies, but never one that renews", async () => {
    const headers = await auth.cookieSession();
    const directives = async () => {
      const reply = await site.get("/", { headers });
      return ["CDN-Cache-Control", "Surrogate-Control"].map((name) => reply.headers.get(name));
    };
    assert.deepEqual(await directives(), ["max-age=60", "max-age=60"]);
    example.clock.advance(15 * MINUTE);
    assert.deepEqual(await directives(), [null, null]);
  });

  await t.step("another origin's script is renewed on the application's own reply, with no redirect", async () => {
    const headers = { ...await auth.cookieSession(), "Origin": APP, "Sec-Fetch-Site": "same-site" };
    example.clock.advance(15 * MINUTE);
    const reply = await site.get("/", { headers });
    assert.deepEqual([reply.status, reply.headers.getSetCookie().length], [200, 2]);
  });

  await t.step("the metadata is where RFC 8414 puts it", async () => {
    assert.equal(ok(await site.get("/.well-known/oauth-authorization-server/auth")).issuer, `${example.url}/auth`);
  });

  await t.step("a reset link's token stays out of the access log", async () => {
    await auth.get("/account/reset?token=the-token");
    await eventually("it is logged", () => example.accessLog().includes('GET /auth/account/reset"'));
    assert.doesNotMatch(example.accessLog(), /the-token/);
    assert.doesNotMatch(example.proxy.output, /the-token|\[error\]/);
  });

  await t.step("with Baton down the answer is 503", async () => {
    await example.baton[Symbol.asyncDispose]();
    const outage = await site.get("/a.json", { headers: NAVIGATION });
    assert.deepEqual([outage.status, outage.headers.get("Content-Type")], [503, "text/html"]);
    assert.match(outage.text, /Reload this page/);
    await auth.get("/account/reset?token=the-token");
    await auth.get("/last");
    await eventually("nginx has logged the failures", () => example.proxy.output.includes("/auth/last"));
    assert.doesNotMatch(example.proxy.output, /the-token/);
  });
});

testWith(["nginx"], "behind nginx a missing permission is 403, and still carries a renewal", async () => {
  await using example = await startProxy("nginx", { refreshGrace: 0 }, demanding("reports:read"));
  const tokens = await example.auth.session();
  example.clock.advance(15 * MINUTE);
  const reply = await example.site.get("/", both(tokens));
  assert.equal(reply.status, 403);
  assert.match(reply.text, /Ask an admin/);
  ok(await example.auth.refresh(tokensOn(reply)));
});
