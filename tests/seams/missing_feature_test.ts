import assert from "node:assert/strict";
import { FEATURES } from "../../src/features.ts";
import { apps } from "../../src/features/apps/feature.ts";
import { factors } from "../../src/features/factors/feature.ts";
import { mail } from "../../src/features/mail/feature.ts";
import { outside } from "../../src/features/outside/feature.ts";
import { assertEnded, withApp } from "../features/apps/support.ts";
import { DEVICE_GRANT } from "../features/device/support.ts";
import { guarded } from "../features/factors/support.ts";
import { ADA, ADMIN_KEY, AS_ADMIN, mailing } from "../features/mail/support.ts";
import { withProviders } from "../features/outside/support.ts";
import { ok, PASSWORD, refused } from "../support/api.ts";
import { instance, SECOND } from "../support/instance.ts";
import { alertOf, Visitor } from "../support/visitor.ts";

const without = (feature: unknown) => FEATURES.filter((one) => one !== feature);

Deno.test("without the factors feature, whoever has a factor is refused, and keeps it", async () => {
  const whole = await guarded();
  const session = await whole.api.session();
  const app = await whole.addTotp(session);
  await whole.api.signup("bob");
  const shared = { clock: whole.clock, stores: whole.stores, features: without(factors) };

  const { api } = await instance({ adminKey: ADMIN_KEY }, shared);
  assert.match(refused(await api.login("alice"), 403, "mfa_required").detail, /can check none/);
  const visitor = new Visitor(api);
  assert.match(alertOf(await visitor.logIn()), /second factor, which this site cannot check/);
  assert.equal(await visitor.me(), undefined);
  const json = { password: PASSWORD, code: app.recoveryCodes[0] };
  refused(await api.call("DELETE", "/me", { json, token: session.accessToken }), 403, "reauthentication_required");
  ok(await api.login("bob"));
  await assert.rejects(instance({ requireMfa: "admins" }, shared), /needs the factors feature/);

  ok(await api.call("PATCH", "/admin/users/alice", { json: { name: "Alice" }, ...AS_ADMIN }));
  await app.logIn();
});

Deno.test("without the apps feature, a logout still ends its grants, and discovery lists only refresh", async () => {
  const { alice, app, clock, stores } = await withApp();
  const grant = await app.logIn(alice);
  const { api } = await instance({}, { clock, stores, features: without(apps) });
  assert.deepEqual(ok(await api.get("/.well-known/oauth-authorization-server")).grant_types_supported, [
    "refresh_token",
  ]);
  ok(await api.post("/logout", { refreshToken: alice.cookies.get("baton_refresh") }), 204);
  clock.advance(2 * SECOND);
  await assertEnded(app, grant);
});

Deno.test("without the mail feature, requiring an address stops the start", async () => {
  await assert.rejects(
    instance({ email: "required", sendMail() {} }, { features: without(mail) }),
    /needs the mail feature/,
  );
});

Deno.test("the token endpoint serves just the grant types that discovery lists", async () => {
  const { api, app } = await withApp();
  const listed = ok(await api.get("/.well-known/openid-configuration")).grant_types_supported;
  const served = [];
  for (
    const type of ["authorization_code", "password", "refresh_token", "constructor", "client_credentials", DEVICE_GRANT]
  ) {
    if ((await app.post("/oauth/token", { grant_type: type })).body.error !== "unsupported_grant_type") {
      served.push(type);
    }
  }
  assert.deepEqual([served, served.length], [listed, 4]);
});

Deno.test("without the outside feature, a user who has only a linked account is still no invitee", async () => {
  const { enter, clock, stores } = await withProviders();
  const { user } = await enter();
  const { patch, mails } = await mailing({}, { clock, stores, features: without(outside) });
  ok(await patch(user.username, { email: ADA }));
  assert.deepEqual((await mails()).map(({ subject }) => subject), ["Confirm your address for Baton"]);
});
