import assert from "node:assert/strict";
import type { SettingOptions } from "../../../src/adapters/settings/options.ts";
import { unavailable } from "../../../src/domain/errors.ts";
import { jarOf, NAVIGATION, ok, PASSWORD, refused, type Reply } from "../../support/api.ts";
import { instance, MINUTE } from "../../support/instance.ts";

const APP = "https://app.example.com";
const newPassword = "an entirely different password";

async function loggedIn(options: SettingOptions = {}) {
  const baton = await instance({ allowedOrigins: [APP], ...options });
  return { ...baton, headers: await baton.api.cookieSession() };
}

const location = (reply: Reply) => reply.headers.get("Location");

Deno.test("the login page sends a live session on, renewed if need be, unless it is told to ask", async () => {
  const { api, clock, headers } = await loggedIn();
  const path = `/account/login?return_to=${APP}/x`;
  assert.deepEqual(
    [location(await api.get(path, { headers })), location(await api.get("/account/login", { headers }))],
    [
      `${APP}/x`,
      "/account",
    ],
  );
  assert.equal(location(await api.get("/account/login?return_to=//evil.test", { headers })), "/account");
  assert.match((await api.get(`${path}&prompt=login`, { headers })).text, /name="password"/);
  clock.advance(15 * MINUTE);
  const renewed = await api.get(path, { headers });
  assert.equal(location(renewed), `${APP}/x`);
  ok(await api.post("/logout", undefined, { headers: jarOf(renewed) }), 204);
  assert.match((await api.get(path, { headers: jarOf(renewed) })).text, /name="password"/);
});

Deno.test("the logout page asks on GET, and on POST logs out and goes only where it may", async () => {
  const { api, headers } = await loggedIn();
  assert.match((await api.get(`/account/logout?return_to=${APP}`, { headers })).text, /<button[^>]*>Log out/);
  ok(await api.get("/me", { headers }));
  const reply = await api.post(`/account/logout?return_to=${APP}/bye`, undefined, {
    headers: { ...headers, Origin: APP },
  });
  assert.deepEqual([location(reply), jarOf(reply).Cookie], [`${APP}/bye`, "baton_access=; baton_refresh="]);
  refused(await api.get("/me", { headers }), 401, "token_revoked");
  for (const [return_to, landing] of [["/a", "/a"], ["https://evil.test", "/account/login?notice=logged_out"]]) {
    assert.equal(location(await api.call("POST", "/account/logout", { form: { return_to } })), landing);
  }
});

for (const overlap of [true, false]) {
  Deno.test(`every form survives being sent twice ${overlap ? "at once" : "in a row"}, to two instances`, async () => {
    const a = await instance({ signupLimit: 2, roles: { user: ["*"] } });
    const b = await instance({ signupLimit: 2, roles: { user: ["*"] } }, a);
    let headers = { Cookie: "" };
    /** The browser keeps only the second reply. */
    async function twice(path: string, form: Record<string, string> = {}) {
      ok(await b.api.get("/readyz"));
      const first = a.api.call("POST", `/account${path}`, { form, headers });
      if (!overlap) await first;
      const [, second] = await Promise.all([first, b.api.call("POST", `/account${path}`, { form, headers })]);
      if (second.headers.has("Set-Cookie")) headers = jarOf(second);
      return location(second);
    }
    const sessionId = async (username: string, password: string) =>
      ok(await a.api.me(ok(await a.api.login(username, password)))).sessionId;
    await a.baton.createUser({ username: "bob", password: PASSWORD });

    assert.equal(await twice("/signup", { username: "alice", password: PASSWORD }), "/account");
    assert.equal(await twice("/login", { username: "alice", password: PASSWORD }), "/account");
    const change = { username: "alice", currentPassword: PASSWORD, newPassword };
    assert.equal(await twice("/password", change), "/account?notice=password_changed");
    assert.equal(
      await twice(`/sessions/${await sessionId("alice", newPassword)}/end`),
      "/account?notice=session_ended",
    );
    assert.match(
      `${await twice(`/admin/users/bob/sessions/${await sessionId("bob", PASSWORD)}/end`)}`,
      /session_ended/,
    );
    for (const action of ["disable", "enable", "end-sessions"]) {
      assert.match(`${await twice(`/admin/users/bob/${action}`)}`, /users\/id:[\w-]+\?notice=/);
    }
    const { token } = ok(await a.api.post("/admin/users/bob/reset-link", undefined, { headers }));
    assert.match(`${await twice("/reset", { token, newPassword })}`, /notice=password_reset/);
    assert.equal(await twice("/reset", { token, newPassword: `${newPassword}!` }), null);
    assert.equal(await twice("/logout", { return_to: "/bye" }), "/bye");
    await twice("/login", { username: "alice", password: newPassword });
    assert.match(`${await twice("/end-sessions")}`, /^\/account\/login/);
    await twice("/login", { username: "alice", password: newPassword });
    assert.match(
      `${await twice("/delete", { confirmPassword: newPassword })}`,
      overlap ? /^\/account\/login/ : /deleted/,
    );
  });
}

Deno.test("a signup under someone else's new name is still refused, and an ended session changes no password", async () => {
  const { api, headers } = await loggedIn();
  const signup = await api.call("POST", "/account/signup", { form: { username: "alice", password: newPassword } });
  assert.deepEqual([signup.status, signup.headers.getSetCookie()], [409, []]);
  await api.post("/logout", undefined, { headers });
  const form = { username: "alice", currentPassword: PASSWORD, newPassword };
  assert.equal(location(await api.call("POST", "/account/password", { form, headers })), "/account/login");
  ok(await api.login("alice"));
});

Deno.test("a browser that navigates gets a page for every refusal, and a program still gets JSON", async () => {
  const { api, stores, headers } = await loggedIn();
  stores.housekeeping.probe = () => Promise.reject(unavailable("A store"));
  for (let guess = 0; guess < 10; guess++) await api.login("bob", "wrong");
  const cases = [
    ["GET", "/admin/users", 403, /Ask an admin/],
    ["GET", "/verify?permission=<b>", 403, /Ask an admin/],
    ["GET", "/nothing", 404, /Check the address/],
    ["GET", "/login", 405, /Check the address/],
    ["GET", "/verify?permission=", 400, /permission is required|must not be empty/],
    ["POST", "/login", 429, /Wait a few minutes/],
    ["GET", "/readyz", 503, /Reload this page/],
  ] as const;
  for (const [method, path, status, advice] of cases) {
    const form = method === "POST" ? { username: "bob", password: "wrong" } : undefined;
    const page = await api.call(method, path, { form, headers: { ...headers, ...NAVIGATION } });
    assert.deepEqual([page.status, page.headers.get("Content-Type")], [status, "text/html; charset=utf-8"], path);
    assert.match(page.text, advice);
    assert.doesNotMatch(page.text, /<b>|false/);
    for (
      const Accept of ["*/*", "application/json, text/html", "text/html, image/gif, image/jpeg, *; q=.2, */*; q=.2"]
    ) {
      assert.equal((await api.call(method, path, { form, headers: { ...headers, Accept } })).body.status, status);
    }
  }
  assert.match(
    (await api.get("/me", { headers: { ...NAVIGATION, "Accept-Language": "ko" } })).text,
    /로그인이 필요합니다/,
  );
});

Deno.test("of two cookies with one name the live one counts, a spent one is never presented, and strays go", async () => {
  const issuer = "https://login.eu.example.com";
  const narrow = await loggedIn({ issuer });
  const { api, clock } = await instance({ issuer, cookieDomain: "example.com" }, narrow);
  clock.advance(15 * MINUTE);
  let jar = narrow.headers;
  for (let round = 0; round < 3; round++) {
    const reply = await api.get("/me", { headers: jar });
    ok(reply);
    const fresh = reply.headers.getSetCookie().slice(-2).map((line) => line.split(";")[0]).join("; ");
    jar = { Cookie: round % 2 ? `${narrow.headers.Cookie}; ${fresh}` : `${fresh}; ${narrow.headers.Cookie}` };
    assert.deepEqual(
      (await api.get("/me", { headers: jar })).headers.getSetCookie().filter((line) => line.includes("refresh"))
        .map((line) => line.split("; Path")[0]),
      [
        "__Host-baton_refresh=; Max-Age=0",
        "__Secure-baton_refresh=; Max-Age=0; Domain=login.eu.example.com",
        "__Secure-baton_refresh=; Max-Age=0; Domain=eu.example.com",
      ],
    );
    clock.advance(15 * MINUTE);
  }
  const other = await api.cookieSession();
  ok(await api.post("/logout", undefined, { headers: { Cookie: `${jar.Cookie}; ${other.Cookie}` } }), 204);
  for (const headers of [jar, other]) assert.equal((await api.get("/me", { headers })).status, 401);
});

Deno.test("a made-up reset token tries no password", async () => {
  const { api, headers, stores } = await loggedIn();
  const token = `bpr1.${"A".repeat(44)}.${ok(await api.get("/me", { headers })).id}`;
  for (const guess of [PASSWORD, newPassword]) {
    assert.equal((await api.call("POST", "/account/reset", { form: { token, newPassword: guess } })).status, 400);
  }
  assert.deepEqual(await stores.audit.list({ type: "login_failed", limit: 1 }), []);
});

Deno.test("a slow loop through the login page is caught, and a browser that renews each time is not", async () => {
  const { api, clock, headers } = await loggedIn({ accessTtl: "2s" });
  let jar = headers;
  const visit = (ms: number) => (clock.advance(ms), api.get(`/account/login?return_to=${APP}`, { headers: jar }));
  for (let round = 0; round < 10; round++) {
    const reply = await visit(2000);
    assert.equal(reply.status, 303);
    jar = jarOf(reply);
  }
  const statuses = [];
  for (let round = 0; round < 7; round++) statuses.push((await visit(2000)).status);
  assert.deepEqual(statuses, [...Array(6).fill(303), 400]);
});
