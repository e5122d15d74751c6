import assert from "node:assert/strict";
import { unavailable } from "../../../src/domain/errors.ts";
import { jarOf, ok, PASSWORD, refused } from "../../support/api.ts";
import { instance, MINUTE } from "../../support/instance.ts";

const LOGIN = { username: "alice", password: PASSWORD, transport: "cookie" };
const APP = "https://app.example.com";

async function loggedIn(options: Parameters<typeof instance>[0] = {}) {
  const baton = await instance({ allowedOrigins: [APP], ...options });
  await baton.api.signup("alice");
  const login = await baton.api.post("/login", LOGIN);
  return { ...baton, login, headers: jarOf(login) };
}

Deno.test("cookies are HttpOnly and SameSite, and as tightly bound as the issuer allows", async () => {
  const issuer = "https://login.example.com";
  const cases = [
    [{}, "", "Path=/; HttpOnly; SameSite=Lax"],
    [{ issuer }, "__Host-", "Path=/; HttpOnly; Secure; SameSite=Lax"],
    [
      { issuer, cookieDomain: "example.com" },
      "__Secure-",
      "Domain=example.com; Path=/; HttpOnly; Secure; SameSite=Lax",
    ],
  ] as const;
  for (const [options, prefix, attributes] of cases) {
    const { login } = await loggedIn(options);
    assert.deepEqual(login.headers.getSetCookie().map((line) => line.replace(/=[^;]+/, "")), [
      `${prefix}baton_access; Max-Age=900; ${attributes}`,
      `${prefix}baton_refresh; Max-Age=1209600; ${attributes}`,
    ]);
  }
});

Deno.test("a cookie session's tokens never appear in a body or a readable header", async () => {
  const { api, clock, login } = await loggedIn({ refreshGrace: 0 });
  const requests = [
    ["POST", "/refresh"],
    ["GET", "/me"],
    ["GET", "/verify"],
    ["GET", "/account"],
    ["POST", "/me/password", { currentPassword: PASSWORD, newPassword: `${PASSWORD}!` }],
    ["GET", "/me"],
  ] as const;
  const replies = [login];
  for (const [method, path, json] of requests) {
    clock.advance(15 * MINUTE);
    replies.push(await api.call(method, path, { json, headers: jarOf(replies.at(-1)!) }));
  }
  for (const reply of replies) {
    assert.deepEqual([reply.status, reply.headers.getSetCookie().length], [200, 2]);
    assert.doesNotMatch(reply.text + [...reply.headers].filter(([name]) => name !== "set-cookie"), /brt1|eyJ/);
  }
});

Deno.test("the refresh cookie renews alone, but not beside a forged access cookie", async () => {
  const { api, headers } = await loggedIn();
  const refreshCookie = headers.Cookie.split("; ")[1];
  refused(await api.get("/me", { headers: { Cookie: `baton_access=forged; ${refreshCookie}` } }), 401, "invalid_token");
  ok(
    await api.get("/me", {
      headers: jarOf(await api.get("/me", { headers: { Cookie: `other=%; ${refreshCookie}` } })),
    }),
  );
});

Deno.test("only a logout clears cookies: not a lost race, a 503 or a refusal", async () => {
  const { api, clock, stores, headers } = await loggedIn();
  clock.advance(15 * MINUTE);
  const find = stores.sessions.find;
  stores.sessions.find = () => Promise.reject(unavailable("A store"));
  for (
    const [method, path] of [["GET", "/me"], ["GET", "/account"], ["POST", "/logout"], ["POST", "/account/logout"]]
  ) {
    const reply = await api.call(method, path, { headers });
    assert.deepEqual([reply.status, reply.headers.getSetCookie()], [503, []]);
  }
  stores.sessions.find = find;
  const [winner, loser] = await Promise.all([api.get("/me", { headers }), api.get("/me", { headers })]);
  assert.equal(loser.headers.getSetCookie()[1], winner.headers.getSetCookie()[1]);
  assert.equal(jarOf(await api.post("/logout", undefined, { headers })).Cookie, "baton_access=; baton_refresh=");
  const late = await api.get("/me", { headers: jarOf(winner) });
  assert.deepEqual([late.status, late.headers.getSetCookie()], [401, []]);
});

Deno.test("a cookie login ends the browser's earlier session", async () => {
  const { api, headers } = await loggedIn();
  ok(await api.post("/login", LOGIN, { headers }));
  refused(await api.get("/me", { headers }), 401, "token_revoked");
});

Deno.test("state-changing cookie requests are refused from origins that are not allowed", async () => {
  const { api, headers } = await loggedIn();
  const strangers: Record<string, string>[] = [
    { Origin: "https://evil.test" },
    { Origin: "null" },
    { Origin: `${APP}.evil.test` },
    { "Sec-Fetch-Site": "cross-site" },
    { "Origin": "http://localhost:9000", "Sec-Fetch-Site": "same-site" },
  ];
  for (const stranger of strangers) {
    const sent = { headers: { ...headers, ...stranger } };
    for (const path of ["/refresh", "/logout", "/verify", "/me/password"]) {
      refused(await api.post(path, {}, sent), 403, "cross_site_request");
    }
    refused(await api.post("/login", LOGIN, { headers: stranger }), 403, "cross_site_request");
    refused(
      await api.get("/verify", { headers: { ...sent.headers, "X-Forwarded-Method": "DELETE" } }),
      403,
      "cross_site_request",
    );
    ok(await api.get("/me", sent));
  }
  for (
    const friend of [
      { Origin: APP, "Sec-Fetch-Site": "cross-site" },
      { "Sec-Fetch-Site": "same-origin" },
      {},
    ] as Record<string, string>[]
  ) {
    ok(await api.post("/verify", {}, { headers: { ...headers, ...friend } }));
  }
});

Deno.test("every form of the pages is refused from another site, but for the one that a reset token vouches for", async () => {
  const { api, headers } = await loggedIn({ roles: { user: ["*"] }, organizations: "users" });
  const forms = Object.entries<{ post?: object }>(ok(await api.get("/openapi.json")).paths).filter(([path, { post }]) =>
    post && path.startsWith("/account")
  );
  const accepted = [];
  for (const [path] of forms) {
    const reply = await api.call("POST", path.replace(/\{\w+\}/g, "alice"), {
      form: { answer: "allow" },
      headers: { ...headers, Origin: "https://evil.test" },
    });
    if (reply.status !== 403) accepted.push(path);
  }
  assert.deepEqual([accepted, forms.length], [["/account/reset"], 61]);
});

Deno.test("CORS serves the allowed origins and exposes the renewal and challenge headers", async () => {
  const { api } = await loggedIn();
  const preflight = (Origin: string, path = "/refresh") =>
    api.call("OPTIONS", path, { headers: { Origin, "Access-Control-Request-Method": "POST" } });
  for (const path of ["/refresh", "/me"]) {
    const { status, headers } = await preflight(APP, path);
    assert.deepEqual([
      status,
      headers.get("Access-Control-Allow-Origin"),
      headers.get("Access-Control-Allow-Credentials"),
    ], [204, APP, "true"]);
    assert.match(headers.get("Access-Control-Allow-Headers")!, /X-Refresh-Retry-Key/);
  }
  const traced = await api.call("OPTIONS", "/login", {
    headers: {
      "Origin": APP,
      "Access-Control-Request-Method": "POST",
      "Access-Control-Request-Headers": "traceparent",
    },
  });
  assert.match(traced.headers.get("Access-Control-Allow-Headers")!, /traceparent/);
  // A proxy takes any 2xx from here for a login.
  refused(await preflight(APP, "/verify"), 401, "missing_token");
  assert.equal((await preflight("https://evil.test")).headers.get("Access-Control-Allow-Origin"), null);
  const refusal = await api.get("/me", { headers: { Origin: APP } });
  assert.match(
    refusal.headers.get("Access-Control-Expose-Headers")!,
    /Authorization, X-Refresh-Token,.*WWW-Authenticate/,
  );
});

Deno.test("return_to leads only to this site or an allowed origin", async () => {
  const { api } = await loggedIn();
  const landing = async (return_to: string) =>
    (await api.call("POST", "/account/login", { form: { ...LOGIN, return_to } })).headers.get("Location");
  for (const target of ["/a?b=1#c", `${APP}/x`]) assert.equal(await landing(target), target);
  assert.equal(await landing("/한\r\nSet-Cookie:x"), "/%ED%95%9CSet-Cookie:x");
  const hostile = [
    "https://evil.test",
    "//evil.test",
    "/\\evil.test",
    "/\t/evil.test",
    "/.//evil.test",
    "http://localhost//evil.test",
    "javascript:alert(1)",
    `${APP}@evil.test`,
    `${APP}.evil.test`,
    `blob:${APP}/x`,
  ];
  for (const target of hostile) assert.equal(await landing(target), "/account", target);
});

Deno.test("pages have a strict policy, and follow Accept-Language", async () => {
  const { api } = await instance({ signup: "closed" });
  const { headers, text } = await api.get("/account/login?notice=constructor");
  assert.match(headers.get("Content-Security-Policy")!, /^default-src 'none';(?!.*unsafe).*frame-ancestors 'none'/);
  assert.doesNotMatch(text, /signup|banner/);
  assert.equal((await api.get("/account/signup")).status, 403);
  for (
    const [header, language] of [["ko-KR,en;q=0.8", "ko"], ["fr, en;q=0.2, KO;q=0.5", "ko"], ["ko;q=0", "en"], [
      "kok",
      "en",
    ], ["", "en"]]
  ) {
    assert.match(
      (await api.get("/account/login", { headers: { "Accept-Language": header } })).text,
      new RegExp(`<html lang="${language}"`),
      header,
    );
  }
});
