import assert from "node:assert/strict";
import { both, ok, PASSWORD, refused, tokensOn } from "../../support/api.ts";
import { coreInstance, MINUTE } from "../../support/instance.ts";

const newPassword = "an entirely different password";

Deno.test("a user sees their sessions, and ends one or all but not someone else's", async () => {
  const { api, clock } = await coreInstance();
  const createdAt = new Date(clock.now()).toISOString();
  const phone = await api.session("alice", { from: "198.51.100.7", headers: { "User-Agent": "Phone/1.0" } });
  clock.advance(MINUTE);
  const [laptop, tablet, bob] = [await api.session(), await api.session(), await api.session("bob")];
  const token = laptop.accessToken;

  const { sessions } = ok(await api.get("/sessions", { token }));
  const id = ok(await api.me(phone)).sessionId;
  assert.deepEqual(sessions[2], {
    bound: false,
    id,
    createdAt,
    lastUsedAt: createdAt,
    address: "198.51.100.7",
    userAgent: "Phone/1.0",
    current: false,
  });
  assert.equal(sessions.find(({ current }: { current: boolean }) => current).id, ok(await api.me(laptop)).sessionId);

  refused(await api.call("DELETE", `/sessions/${id}`, { token: bob.accessToken }), 404, "not_found");
  ok(await api.call("DELETE", `/sessions/${id}`, { token }), 204);
  refused(await api.me(phone), 401, "token_revoked");
  ok(await api.me(tablet));
  ok(await api.call("DELETE", "/sessions", { token }), 204);
  for (const ended of [laptop, tablet]) refused(await api.me(ended), 401, "token_revoked");
  for (const alive of [bob, await api.session()]) ok(await api.me(alive));
});

Deno.test("a password change needs the old password, ends every session and opens a new one", async () => {
  const { api, clock } = await coreInstance();
  const here = await api.session();
  const change = (json: object) => api.post("/me/password", json, both(here));
  refused(await change({ currentPassword: "wrong", newPassword }), 401, "invalid_credentials");
  assert.equal(
    refused(await change({ currentPassword: PASSWORD, newPassword: "short" }), 400, "weak_password").errors[0].field,
    "newPassword",
  );

  clock.advance(15 * MINUTE);
  const elsewhere = await api.session();
  const reply = await change({ currentPassword: PASSWORD, newPassword });
  assert.partialDeepStrictEqual(ok(reply), tokensOn(reply));
  ok(await api.me(reply.body));
  refused(await api.me(elsewhere), 401, "token_revoked");
  refused(await api.refresh(here), 401, "invalid_refresh_token");
  refused(await api.login("alice"), 401, "invalid_credentials");
  ok(await api.login("alice", newPassword));
});

Deno.test("deleting the account needs the password, and frees the name", async () => {
  const { api } = await coreInstance();
  const tokens = await api.session();
  const remove = (password: string) => api.call("DELETE", "/me", { token: tokens.accessToken, json: { password } });
  refused(await remove("wrong"), 401, "invalid_credentials");
  ok(await remove(PASSWORD), 204);
  refused(await api.login("alice"), 401, "invalid_credentials");
  ok(await api.me(await api.session()));
  refused(await api.me(tokens), 401, "token_revoked");
});

async function withResetLinks() {
  const baton = await coreInstance({ accessTtl: "1d" });
  const [alice, root] = [await baton.api.session(), await baton.admin()];
  const issue = async () => {
    const { url } = ok(await baton.api.post("/admin/users/alice/reset-link", undefined, { token: root.accessToken }));
    assert.match(url, /^http:\/\/localhost:8000\/account\/reset\?token=/);
    return new URL(url).searchParams.get("token")!;
  };
  const reset = (token: string, password = newPassword) =>
    baton.api.post("/password-reset", { token, newPassword: password });
  return { ...baton, alice, issue, reset };
}

Deno.test("a reset link works once, even in a race, is stored as a hash, and ends every session", async () => {
  const { api, stores, alice, issue, reset } = await withResetLinks();
  const token = await issue();
  assert.ok(!JSON.stringify(await stores.users.findByKey("alice")).includes(token.split(".")[1]));
  ok(await api.me(alice));
  refused(await reset(token, "short"), 400, "weak_password");
  const racing = await Promise.all([reset(token), reset(token), reset(token)]);
  assert.deepEqual(racing.map(({ status }) => status).sort(), [204, 400, 400]);
  refused(await api.me(alice), 401, "token_revoked");
  ok(await api.login("alice", newPassword));
});

Deno.test("a reset link dies with time, a newer link or a password change", async () => {
  const { api, clock, alice, issue, reset } = await withResetLinks();
  const [replaced, expired] = [await issue(), await issue()];
  for (const token of [replaced, "rubbish", alice.refreshToken]) {
    refused(await reset(token), 400, "invalid_reset_token");
  }
  clock.advance(60 * MINUTE);
  refused(await reset(expired), 400, "invalid_reset_token");
  const outdated = await issue();
  ok(await api.post("/me/password", { currentPassword: PASSWORD, newPassword }, { token: alice.accessToken }));
  refused(await reset(outdated), 400, "invalid_reset_token");
});
