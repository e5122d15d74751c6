import assert from "node:assert/strict";
import { rotateKey } from "../../src/application/keys/manage_keys.ts";
import { operator } from "../../src/domain/caller.ts";
import { assertEnded, withApp } from "../features/apps/support.ts";
import { guarded } from "../features/factors/support.ts";
import { ADA, AS_ADMIN } from "../features/mail/support.ts";
import { ok, refused } from "../support/api.ts";
import { instance, MINUTE, SECOND } from "../support/instance.ts";

Deno.test("an admin ends everyone's sessions, on every instance and without a restart", async () => {
  const baton = await withApp({ backchannelLogoutUri: "https://app.test/told" });
  const { api, app, alice, clock, stores, ports, admin } = baton;
  ports.outboxWorker.wake = () => {};
  const other = await instance({}, { clock, stores });
  await rotateKey(ports, operator("cli"));
  const sessions = [await admin(), await other.api.session("bob")];
  const grant = await app.logIn(alice, { scope: "openid offline_access" });
  refused(await api.call("DELETE", "/admin/sessions", { token: sessions[1].accessToken }), 403, "forbidden");
  ok(await api.call("DELETE", "/admin/sessions", { token: sessions[0].accessToken }), 204);
  assert.deepEqual((await stores.outbox.list(9)).map(({ kind }) => kind), ["logout"]);
  clock.advance(2 * SECOND);
  for (const one of [api, other.api]) {
    for (const tokens of sessions) {
      assert.deepEqual([(await one.me(tokens)).status, (await one.refresh(tokens)).status], [401, 401]);
    }
    ok(await one.me(await one.session("bob")));
  }
  await assertEnded(app, grant);
  assert.equal(await alice.me(), undefined);
});

Deno.test("the pages end everyone's sessions or an app's only on fresh proof", async () => {
  const { app, alice, stranger: root, admin, clock } = await withApp();
  await admin();
  await root.logIn("root");
  clock.advance(5 * MINUTE);
  const grant = await app.logIn(alice);
  assert.match((await alice.go(`/account/apps/${app.clientId}/end`, {})).text, /Log in again to confirm/);
  assert.match((await root.go("/account/admin/end-sessions", {})).text, /Log in again to confirm/);
  ok(await app.userInfo(grant));
  await root.logIn("root");
  assert.match((await root.go("/account/admin/end-sessions", {})).text, /All sessions have ended/);
  assert.equal(await alice.me(), undefined);
});

Deno.test("logging everyone out leaves invitations alone", async () => {
  const { api, link, reset } = await guarded();
  ok(await api.post("/admin/users", { username: "ada", email: ADA }, AS_ADMIN), 201);
  const token = await link();
  ok(await api.call("DELETE", "/admin/sessions", AS_ADMIN), 204);
  ok(await reset(token), 204);
});

Deno.test("an admin's reset link dies with all of its user's sessions, or everyone's", async () => {
  const { api, reset } = await guarded();
  await api.signup("alice");
  for (const path of ["/admin/users/alice/sessions", "/admin/sessions"]) {
    const { token } = ok(await api.post("/admin/users/alice/reset-link", {}, AS_ADMIN));
    ok(await api.call("DELETE", path, AS_ADMIN), 204);
    refused(await reset(token), 400, "invalid_reset_token");
  }
});
