import assert from "node:assert/strict";
import { SessionCookies } from "../../../src/adapters/http/guard/cookies.ts";
import { ok, PASSWORD, refused } from "../../support/api.ts";
import { instance } from "../../support/instance.ts";

const parameters = (count: number) => Array(count).fill("a").join("&");

Deno.test("every route refuses a long URL and a query of many parameters before it reads them", async () => {
  const token = "a-service-key-for-tests";
  const { api, baton } = await instance({ serviceKey: token });
  const { paths } = ok(await api.get("/openapi.json"));
  assert.equal(Object.keys(paths).length, baton.routes.routes.length);
  for (const [pattern, operations] of Object.entries<object>(paths)) {
    if (pattern.startsWith("/verify")) continue;
    const path = pattern.replace(/\{\w+\}/g, "x");
    for (const method of Object.keys(operations).map((name) => name.toUpperCase())) {
      const replies = [parameters(201), `a=${"a".repeat(32 * 1024)}`].map((query) =>
        api.call(method, `${path}?${query}`, { token })
      );
      assert.deepEqual((await Promise.all(replies)).map(({ status }) => status), [400, 414], `${method} ${path}`);
    }
  }
});

Deno.test("the limits are named, and what is within them is read", async () => {
  const { api } = await instance();
  ok(await api.get(`/healthz?${parameters(200)}`));
  assert.match(refused(await api.get(`/healthz?${parameters(201)}`), 400, "invalid_request").detail, /at most 200/);
  assert.match(refused(await api.get(`/healthz?${"a".repeat(40_000)}`), 414, "uri_too_long").detail, /32 KiB/);

  await api.signup("alice");
  const logIn = (more: number) =>
    api.call("POST", "/login", {
      body: `username=alice&password=${PASSWORD}&${parameters(more)}`,
      headers: { "Content-Type": "application/x-www-form-urlencoded" },
    });
  ok(await logIn(198));
  assert.equal(refused(await logIn(199), 400, "invalid_request").detail, "body must have at most 200 parameters.");
});

Deno.test("/verify counts only its own parameters, since the rest of the URL may be an application's", async () => {
  const { api } = await instance();
  const options = { token: (await api.session()).accessToken };
  for (const path of ["/verify", "/verify/reports"]) ok(await api.get(`${path}?${parameters(20_000)}`, options));
  refused(await api.get(`/verify?${parameters(20_000)}&permission=posts:write`, options), 403, "forbidden");
  refused(await api.get(`/verify?${"permission=a&".repeat(201)}`, options), 400, "invalid_request");
});

Deno.test("a run of combining marks that would be slow to normalise is refused in any field", async () => {
  const { api } = await instance();
  const marks = (count: number) => `a${"\u0301\u0316".repeat(count / 2)}`;
  refused(await api.login(marks(512)), 401, "invalid_credentials");
  for (const reply of [api.login(marks(514)), api.login("alice", marks(514)), api.signup(marks(7000))]) {
    assert.match(refused(await reply, 400, "invalid_request").detail, /more than 512 combining marks/);
  }
});

Deno.test("among thousands of refresh cookies, the newest of the latest session comes first", () => {
  const token = (session: string, generation: number) => `brt1.${session.repeat(22)}.${generation}.${"m".repeat(43)}`;
  const tokens = [...Array(3000).keys(), token("a", 9), token("b", 1), token("a", 2)];
  const Cookie = tokens.map((value) => `baton_refresh=${value}`).join("; ");
  const { refreshTokens } = new SessionCookies({ issuer: "http://localhost" }).read(new Headers({ Cookie }));
  assert.deepEqual(refreshTokens, [token("a", 9), token("a", 2), token("b", 1), "2999"]);
});
