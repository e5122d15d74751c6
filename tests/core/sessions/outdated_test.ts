import assert from "node:assert/strict";
import { unavailable } from "../../../src/domain/errors.ts";
import { both, jarOf, ok, refused, tokensOn } from "../../support/api.ts";
import { coreInstance, MINUTE, SECOND } from "../../support/instance.ts";

const AS_KEY = { token: "an-admin-key-for-the-tests" };

async function promoted() {
  const here = await coreInstance({ adminKey: AS_KEY.token });
  const there = await coreInstance({}, here);
  const [tokens, headers] = [await here.api.session(), await here.api.cookieSession()];
  ok(await there.api.me(tokens));
  ok(await here.api.call("PUT", "/admin/users/alice/roles", { json: { roles: ["user", "admin"] }, ...AS_KEY }));
  here.clock.advance(SECOND + 1);
  return { here, ...there, tokens, headers };
}

Deno.test("a gain shows on every instance at the next request that can renew, and renews only once", async () => {
  const { api, tokens, headers } = await promoted();
  const [byHeader, byCookie] = [await api.get("/me", both(tokens)), await api.get("/me", { headers })];
  for (const reply of [byHeader, byCookie]) assert.deepEqual(ok(reply).roles, ["user", "admin"]);
  assert.equal(tokensOn(await api.get("/me", both(tokensOn(byHeader)))).refreshToken, "");
  assert.equal(jarOf(await api.get("/me", { headers: jarOf(byCookie) })).Cookie, "");
});

Deno.test("an outdated token stays valid where it cannot be renewed, or the renewal fails", async () => {
  const { api, tokens, headers, stores } = await promoted();
  const beside = await api.get("/me", { token: headers.Cookie.split(/[=;]/)[1], headers });
  assert.deepEqual([ok(await api.me(tokens)).roles, jarOf(beside).Cookie], [["user"], ""]);
  stores.sessions.find = () => Promise.reject(unavailable("A store"));
  assert.deepEqual(ok(await api.get("/me", both(tokens))).roles, ["user"]);
});

Deno.test("of several changes within one second, the last is the one that shows", async () => {
  const { here: { api }, tokens } = await promoted();
  let held = tokens;
  for (const json of [{ name: "A" }, { claims: { tenant: 7 } }, { name: null }, { username: "alicia" }]) {
    const { username, name, claims } = ok(await api.call("PATCH", "/admin/users/alice", { json, ...AS_KEY }));
    const reply = await api.get("/me", both(held));
    held = tokensOn(reply);
    assert.deepEqual([reply.body.username, reply.body.name ?? null, reply.body.claims ?? {}], [username, name, claims]);
  }
});

Deno.test("a spent refresh token beside an outdated access token is not taken for theft", async () => {
  const { api, tokens, clock } = await promoted();
  const current = ok(await api.refresh(tokens));
  clock.advance(5 * MINUTE);
  ok(await api.get("/me", both(tokens)));
  ok(await api.refresh(current));
  refused(await api.post("/refresh", tokens, { headers: { "X-Refresh-Early": "true" } }), 404, "not_found");
});

Deno.test("a user who keeps changing their name adds a bounded number of entries to the log", async () => {
  const { api, stores } = await coreInstance();
  const { accessToken: token } = await api.session();
  for (let edit = 0; edit < 50; edit++) {
    ok(await api.call("PATCH", "/me/profile", { json: { name: `${edit}` }, token }));
  }
  assert.equal((await stores.revocationLog.read(null)).entries.length, 30);
});
