import assert from "node:assert/strict";
import { both, ok, PASSWORD, tokensOn } from "../../support/api.ts";
import { startNginxExample } from "../../support/nginx.ts";
import { eventually, sleep } from "../../support/process.ts";
import { testWith } from "../../support/programs.ts";

const FORGED = { "X-User-Id": "0", "X-Username": "root", "X-User-Roles": "admin", "X_User_Roles": "admin" };

testWith(["nginx"], "the nginx example guards an application", async (t) => {
  await using example = await startNginxExample({ BATON_ACCESS_TTL: "2s", BATON_REFRESH_GRACE: "0" });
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
      await sleep(2000);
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

  await t.step("a reset link's token stays out of the access log", async () => {
    await auth.get("/account/reset?token=the-token");
    assert.match(example.accessLog(), /GET \/auth\/account\/reset"/);
    assert.doesNotMatch(example.accessLog(), /the-token/);
    assert.equal(example.nginx.output, "");
  });

  await t.step("with Baton down the answer is 503", async () => {
    await example.service.kill();
    assert.equal((await site.get("/")).status, 503);
    await auth.get("/account/reset?token=the-token");
    await auth.get("/last");
    await eventually("nginx has logged the failures", () => example.nginx.output.includes("/auth/last"));
    assert.doesNotMatch(example.nginx.output, /the-token/);
  });
});

testWith(["nginx"], "behind nginx a missing permission is 403, and still carries a renewal", async () => {
  await using example = await startNginxExample({ BATON_ACCESS_TTL: "1s", BATON_REFRESH_GRACE: "0" }, {
    permission: "reports:read",
  });
  const tokens = await example.auth.session();
  await sleep(1000);
  const reply = await example.site.get("/", both(tokens));
  assert.equal(reply.status, 403);
  ok(await example.auth.refresh(tokensOn(reply)));
});
