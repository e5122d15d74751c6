import assert from "node:assert/strict";
import { decodeJwt } from "jose";
import { FakeClock } from "../../../src/adapters/memory/fake_clock.ts";
import { unavailable } from "../../../src/domain/errors.ts";
import { allMemoryStores } from "../../../src/memory_storage.ts";
import { ok, PASSWORD } from "../../support/api.ts";
import { intercepted, MINUTE, SECOND } from "../../support/instance.ts";
import { headingOf } from "../../support/visitor.ts";
import { addApp, assertEnded, oauthRefused, withApp } from "../apps/support.ts";
import { beginDevice, DEVICE_GRANT, TERMINAL } from "./support.ts";

const enter = (visitor, code) => visitor.go("/account/device", { code });

Deno.test("a device is let in by its code, the page says which, and racing polls have one winner", async () => {
  const { app, alice, stranger, clock } = await withApp(TERMINAL);
  const device = await beginDevice(app);
  assert.match(device.user_code, /^[B-DF-HJ-NP-TV-XZ]{4}-[B-DF-HJ-NP-TV-XZ]{4}$/);
  for (
    const [waitMs, error] of [[0, "authorization_pending"], [SECOND, "slow_down"], [
      5 * SECOND,
      "authorization_pending",
    ]]
  ) {
    clock.advance(waitMs);
    oauthRefused(await device.poll(), error);
  }
  const form = await stranger.submit(await stranger.go(device.verification_uri_complete), {
    username: "alice",
    password: PASSWORD,
  });
  assert.ok(form.text.includes(`value="${device.user_code}"`));
  const page = await enter(alice, ` ${device.user_code.toLowerCase().replace("-", " ")}`);
  assert.equal(headingOf(page), "Let a device use Terminal as you?");
  assert.ok(page.text.includes(`${device.user_code}, and asked from the address 192.0.2.1`));
  assert.equal(headingOf(await alice.submit(page, { answer: "allow" })), "The device is let in");
  const replies = await Promise.all([device.poll(), device.poll(), device.poll()]);
  assert.deepEqual(replies.map(({ body }) => body.error).sort(), ["invalid_grant", "invalid_grant", undefined]);
  const tokens = replies.find(({ status }) => status === 200).body;
  assert.equal(decodeJwt(tokens.id_token).preferred_username, "alice");
  assert.equal((await enter(alice, device.user_code)).status, 401);

  await alice.go("/account/logout", {});
  const next = ok(await app.refresh(tokens));
  await stranger.go(`/account/apps/${app.clientId}/end`, {});
  await assertEnded(app, next);
});

Deno.test("only an app that may, and only whoever entered the code, with the first answer, in time", async () => {
  const baton = await withApp(TERMINAL);
  const { app, alice, stranger: bob, clock } = baton;
  oauthRefused(await (await addApp(baton)).post("/oauth/device", {}), "unauthorized_client");
  const [device, late, orphan] = [await beginDevice(app), await beginDevice(app), await beginDevice(app)];
  oauthRefused(await device.poll(await addApp(baton, { ...TERMINAL, name: "Other" })), "invalid_grant");
  const page = await enter(alice, device.user_code);
  await bob.logIn("bob");
  assert.match((await bob.go(page.url.href, { answer: "allow" })).url.search, /device_expired/);
  oauthRefused(await device.poll(), "authorization_pending");
  const rival = await enter(bob, device.user_code);
  await alice.submit(page, { answer: "deny" });
  assert.match((await bob.submit(rival, { answer: "allow" })).url.search, /device_expired/);
  oauthRefused(await device.poll(), "access_denied");

  await bob.submit(await enter(bob, orphan.user_code), { answer: "allow" });
  await bob.go("/account/logout", {});
  clock.advance(20 * SECOND);
  oauthRefused(await orphan.poll(), "invalid_grant");
  await app.change({ roles: ["admin"] });
  assert.match((await enter(alice, late.user_code)).text, /lacks the role/);
  clock.advance(10 * MINUTE);
  oauthRefused(await late.poll(), "expired_token");
});

Deno.test("guesses at user codes are throttled, and a poll reads once and writes nothing", async () => {
  const calls = [];
  const clock = new FakeClock();
  const stores = intercepted(allMemoryStores(clock), (call) => calls.push(call));
  const { app, alice } = await withApp(TERMINAL, { rateLimit: "off" }, { clock, stores });
  const device = await beginDevice(app);
  for (let guess = 0; guess < 5; guess++) assert.equal((await enter(alice, "BBBB-BBBB")).status, 401);
  assert.equal((await enter(alice, device.user_code)).status, 429);
  calls.length = 0;
  await device.poll();
  assert.deepEqual(calls.filter((call) => !call.startsWith("outbox")), ["clients.findByClientId", "tickets.find"]);
});

Deno.test("a device that polls through an outage gets its tokens", async () => {
  let failing;
  const clock = new FakeClock();
  const stores = intercepted(
    allMemoryStores(clock),
    (call) => call === failing && Promise.reject(unavailable("A store")),
  );
  const { app, alice } = await withApp(TERMINAL, {}, { clock, stores });
  const device = await beginDevice(app);
  await alice.submit(await enter(alice, device.user_code), { answer: "allow" });
  for (failing of ["tickets.find", "tickets.add", "sessions.create", "users.findById"]) {
    oauthRefused(await device.poll(), "temporarily_unavailable", 503);
  }
  failing = undefined;
  ok(await device.poll());
});

Deno.test("ending an app's access takes back an approval that the device has yet to fetch", async () => {
  const { app, alice, clock } = await withApp(TERMINAL);
  const device = await beginDevice(app);
  await alice.submit(await enter(alice, device.user_code), { answer: "allow" });
  clock.advance(SECOND);
  await alice.go(`/account/apps/${app.clientId}/end`, {});
  oauthRefused(await device.poll(), "invalid_grant");
});

Deno.test("a logout just after the approval leaves it standing, unless it is from everywhere", async () => {
  for (const [path, status] of [["logout", 200], ["end-sessions", 400]]) {
    const { app, alice, clock } = await withApp(TERMINAL);
    const device = await beginDevice(app);
    await alice.submit(await enter(alice, device.user_code), { answer: "allow" });
    await alice.go(`/account/${path}`, {});
    clock.advance(5 * SECOND);
    assert.equal((await device.poll()).status, status);
  }
});

Deno.test("two devices of one app show apart, and one is ended alone", async () => {
  const { app, alice } = await withApp(TERMINAL);
  const held = [];
  for (const _ of [1, 2]) {
    const device = await beginDevice(app);
    await alice.submit(await enter(alice, device.user_code), { answer: "allow" });
    held.push(ok(await device.poll()));
  }
  const { text } = await alice.go("/account");
  assert.match(text, /Access after you log out.*Device let in .*192\.0\.2\.1.*End this one.*End this one/s);
  const path = `/account/sessions/${decodeJwt(held[0].access_token).sid}/end`;
  assert.ok(text.includes(path));
  await alice.go(path, {});
  await assertEnded(app, held[0]);
  ok(await app.refresh(held[1]));
});

Deno.test("a poll cannot name another resource than the one that was granted, and spends nothing by trying", async () => {
  const { app, alice } = await withApp(TERMINAL);
  const { user_code, device_code, poll } = await beginDevice(app);
  await alice.submit(await enter(alice, user_code), { answer: "allow" });
  const form = { grant_type: DEVICE_GRANT, device_code, resource: "https://other.test/" };
  oauthRefused(await app.post("/oauth/token", form), "invalid_target");
  ok(await poll());
});
