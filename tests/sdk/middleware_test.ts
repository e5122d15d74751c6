import assert from "node:assert/strict";
import { type BatonEnv, connectBaton, type Protector, requirePermission, requireRole } from "baton-auth/hono";
import { Hono } from "hono";
import { revokeKey, rotateKey } from "../../src/application/keys/manage_keys.ts";
import { operator } from "../../src/domain/caller.ts";
import { atOnce } from "../contracts/fixtures.ts";
import { Api, both, jarOf, ok, PASSWORD, refused, tokensOn } from "../support/api.ts";
import { DAY, type Instance, instance, MINUTE, SECOND } from "../support/instance.ts";
import { SERVICE_KEY } from "../support/service.ts";

const SETTINGS = {
  serviceKey: SERVICE_KEY,
  refreshGrace: 0,
  roles: { admin: ["posts:*"] },
  issuer: "https://login.example.com",
};

function application(baton: Protector) {
  const app = new Hono<BatonEnv>();
  app.onError((error, c) => {
    if (error.message === "twice") throw error;
    return c.text("failed", 500);
  });
  app.get("/unguarded", requirePermission("posts:write"), (c) => c.text("in"));
  app.get("/socket", baton.authenticate({ verifyOnly: true }), (c) => c.text("in"));
  app.get("/page", baton.authenticate({ redirectToLogin: true }), (c) => c.text("in"));
  app.use(baton.authenticate());
  app.all("/who", (c) => c.json(c.var.user));
  app.get("/write", requirePermission("posts:write"), (c) => c.text("in"));
  app.get("/admin", requireRole("admin"), (c) => c.text("in"));
  app.get("/stacked", baton.authenticate(), (c) => c.text("in"));
  app.get(
    "/cached",
    (c) => c.text("in", 200, { "Cache-Control": "public, max-age=60", "CDN-Cache-Control": "max-age=60" }),
  );
  app.get("/redirect", () => Response.redirect("https://example.com/"));
  app.get("/cookie", (c) => c.text("in", 200, { "Set-Cookie": "theme=dark" }));
  app.get("/throw/:message", (c) => Promise.reject(new Error(c.req.param("message"))));
  return Api.of(app);
}

function remote({ baton, clock }: Instance, serviceKey = SERVICE_KEY) {
  const link = {
    paths: [] as string[],
    errors: [] as Error[],
    answer: undefined as (() => Promise<Response>) | undefined,
  };
  const protector = connectBaton({
    url: "http://internal/",
    serviceKey,
    clock,
    onError: (error) => link.errors.push(error),
    fetch: async (url, init) => {
      link.paths.push(new URL(String(url)).pathname);
      return await (link.answer?.() ?? baton.routes.request(url, init));
    },
  });
  return { link, protector };
}

for (const form of ["embedded", "remote"]) {
  const setUp = async () => {
    const baton = await instance(SETTINGS);
    const protector = form === "remote" ? remote(baton).protector : baton.baton;
    return { ...baton, protector, app: application(protector), tokens: await baton.api.session() };
  };

  Deno.test(`${form}: the user is on the context, and permissions and roles are 401 or 403`, async () => {
    const { app, api, admin, tokens, protector } = await setUp();
    const [token, root] = [tokens.accessToken, (await admin()).accessToken];
    assert.deepEqual(ok(await app.get("/who", { token })), ok(await api.me(tokens)));
    assert.deepEqual(await protector.verify(token), ok(await api.me(tokens)));
    await assert.rejects(protector.verify(tokens.refreshToken), { code: "invalid_token" });
    for (const path of ["/write", "/admin"]) {
      refused(await app.get(path), 401, "missing_token");
      refused(await app.get(path, { token }), 403, "forbidden");
      assert.equal((await app.get(path, { token: root })).text, "in");
    }
    refused(await app.get("/unguarded", { token: root }), 401, "missing_token");
  });

  Deno.test(`${form}: a renewed pair is delivered uncached, whatever the handler does`, async () => {
    const { app, clock, tokens: first } = await setUp();
    let tokens = first;
    const paths = {
      "/who": 200,
      "/write": 403,
      "/stacked": 200,
      "/cached": 200,
      "/redirect": 302,
      "/nowhere": 404,
      "/throw/once": 500,
      "/throw/twice": 500,
    };
    for (const [path, status] of Object.entries(paths)) {
      clock.advance(15 * MINUTE);
      const reply = await app.get(path, both(tokens));
      assert.deepEqual([reply.status, reply.headers.get("Cache-Control"), reply.headers.get("CDN-Cache-Control")], [
        status,
        "no-store",
        null,
      ], path);
      tokens = tokensOn(reply);
    }
    assert.equal((await app.get("/cached", both(tokens))).headers.get("Cache-Control"), "public, max-age=60");
    clock.advance(15 * MINUTE);
    refused(await app.get("/who", both(first)), 401, "refresh_token_reused");
  });

  Deno.test(`${form}: cookies are renewed beside the handler's own, and refused across sites`, async () => {
    const { app, api } = await setUp();
    const login = await api.post("/login", { username: "alice", password: PASSWORD, transport: "cookie" });
    const headers = { Cookie: login.headers.getSetCookie()[1].split(";")[0] };
    refused(
      await app.post("/who", {}, { headers: { ...headers, Origin: "https://evil.test" } }),
      403,
      "cross_site_request",
    );
    const reply = await app.get("/cookie", { headers });
    assert.deepEqual(
      reply.headers.getSetCookie().map((line) =>
        line.split(/=|; /).filter((part) => /theme|baton|^\d+$/.test(part) && part.length < 30)
      ),
      [
        ["theme"],
        ["__Host-baton_access", "900"],
        ["__Host-baton_refresh", "1209600"],
      ],
    );
    assert.equal(reply.headers.get("X-Refresh-Token"), null);
  });

  Deno.test(`${form}: verify-only spends no token, and a browser can be sent to log in`, async () => {
    const { app, api, clock, tokens } = await setUp();
    clock.advance(15 * MINUTE);
    refused(await app.get("/socket", both(tokens)), 401, "token_expired");
    ok(await api.refresh(tokens));
    refused(await app.get("/page"), 401, "missing_token");
    const { headers } = await app.get("/page?a=1", { headers: { Accept: "text/html" } });
    assert.equal(
      headers.get("Location"),
      `https://login.example.com/account/login?return_to=${encodeURIComponent("https://localhost/page?a=1")}`,
    );
  });

  Deno.test(`${form}: a logout is felt within a second`, async () => {
    const { app, api, clock, tokens } = await setUp();
    ok(await app.get("/who", both(tokens)));
    await api.logout(tokens);
    clock.advance(SECOND + 1);
    refused(await app.get("/who", both(tokens)), 401, "token_revoked");
  });

  Deno.test(`${form}: a revoked key stops within a second, and neither that nor a rotation logs anyone out`, async () => {
    const { app, api, ports, stores, clock, tokens } = await setUp();
    ok(await app.get("/who", both(tokens)));
    await revokeKey(ports, (await stores.keys.list())[0].id, operator("cli"));
    clock.advance(SECOND + 1);
    refused(await app.get("/who", { token: tokens.accessToken }), 401, "invalid_token");
    const recovered = ok(await api.refresh(tokens));
    ok(await app.get("/who", both(recovered)));
    await rotateKey(ports, operator("cli"));
    clock.advance(DAY);
    ok(await app.get("/who", both(tokensOn(await app.get("/who", both(recovered))))));
  });
}

Deno.test("remote: calls to Baton do not grow with requests", async () => {
  const baton = await instance(SETTINGS);
  const { link, protector } = remote(baton);
  const [app, tokens] = [application(protector), await baton.api.session()];
  for (let step = 0; step < 40; step++) {
    await atOnce(25, async () => ok(await app.get("/who", both(tokens))));
    baton.clock.advance(100);
  }
  assert.ok(link.paths.length <= 18, link.paths.join());
  assert.ok(!link.paths.includes("/refresh"));
});

Deno.test("remote: whatever is wrong with Baton or the way there is 503, with the cause reported", async () => {
  const baton = await instance(SETTINGS);
  const { link, protector } = remote(baton);
  const [app, tokens] = [application(protector), await baton.api.session()];
  const answers = [
    () => Promise.reject(new TypeError("connection refused")),
    () => Promise.resolve(new Response("<h1>Log in to the proxy</h1>", { status: 401 })),
    () => Promise.resolve(new Response("<h1>Welcome</h1>")),
  ];
  for (const answer of answers) {
    link.answer = answer;
    baton.clock.advance(2 * SECOND);
    refused(await app.get("/who", both(tokens)), 503, "unavailable");
    link.answer = undefined;
    baton.clock.advance(SECOND);
    ok(await app.get("/who", both(tokens)));
  }

  const wrong = remote(baton, "not-the-service-key");
  refused(await application(wrong.protector).get("/who", both(tokens)), 503, "unavailable");
  assert.match(String(wrong.link.errors[0].cause), /BATON_SERVICE_KEY/);
  assert.throws(() => connectBaton({ url: "http://internal", serviceKey: "" }), /serviceKey/);
});

Deno.test("embedded: the routes mount under any prefix and leave the rest of the app alone", async () => {
  const { baton } = await instance();
  const app = new Hono().route("/a/b", baton.routes).get("/a/b/own", (c) => c.text("own"));
  const api = new Api((path, init) => app.request(`/a/b${path}`, init));
  ok(await api.me(await api.session()));
  refused(await api.login("alice", "wrong"), 401, "invalid_credentials");
  assert.equal((await api.get("/own")).text, "own");
  assert.equal((await api.get("/account")).headers.get("Location"), "/a/b/account/login");
});

Deno.test("embedded: an app may read the body before Baton does, or after", async () => {
  const { baton } = await instance();
  for (const reader of ["json", "text", "arrayBuffer", "blob", "parseBody"] as const) {
    const seen: string[] = [];
    const api = Api.of(
      new Hono().use(async (c, next) => {
        await c.req[reader as "text"]().catch(() => {});
        await next();
        seen.push(await c.req.text());
      }).route("/", baton.routes),
    );
    ok(await api.signup(reader), 201);
    ok(await api.call("POST", "/login", { form: { username: reader, password: PASSWORD } }));
    assert.deepEqual(JSON.parse(seen[0]), { username: reader, password: PASSWORD });
    refused(await api.signup("bob", "x".repeat(17_000)), 413, "too_large");
    const body = Uint8Array.from(`{"username":"bob","password":"${PASSWORD}\xff"}`, (letter) => letter.charCodeAt(0));
    const headers = { "Content-Type": "application/json" };
    refused(await api.call("POST", "/signup", { body, headers }), 400, "invalid_request");
  }
});

Deno.test("embedded: a body that the app has taken from the raw request is its fault, and the log says so", async () => {
  const { baton, log } = await instance();
  const app = new Hono().use((c, next) => c.req.raw.text().then(next)).route("/", baton.routes);
  refused(await Api.of(app).signup("alice"), 500, "internal_error");
  assert.match(log.join(), /read the body from c\.req\.raw/);
});

Deno.test("a page that polls slowly through every renewal, and makes other requests meanwhile, stays logged in", async () => {
  const baton = await instance({ serviceKey: SERVICE_KEY });
  let jar = await baton.api.cookieSession();
  const app: Api = Api.of(
    new Hono().use(remote(baton).protector.authenticate()).get("/other", (c) => c.text("")).get("/poll", async (c) => {
      baton.clock.advance(25 * SECOND);
      return c.json((await app.get("/other", { headers: jar, from: c.req.query("from") })).status);
    }),
  );
  for (let round = 0; round < 5; round++) {
    baton.clock.advance(15 * MINUTE);
    const reply = await app.get("/poll", { headers: jar });
    assert.equal(ok(reply), 200);
    jar = jarOf(reply);
  }
  baton.clock.advance(15 * MINUTE);
  assert.equal(ok(await app.get("/poll?from=198.51.100.7", { headers: jar })), 401);
});
