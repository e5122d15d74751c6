import assert from "node:assert/strict";
import { changedUser } from "../../../src/domain/accounts/user.ts";
import { unavailable } from "../../../src/domain/errors.ts";
import { createTestBaton, FakeClock, memoryStores } from "../../../src/sdk/testing.ts";
import { ok, refused } from "../../support/api.ts";
import { coreInstance, DAY, intercepted, MINUTE, SECOND } from "../../support/instance.ts";

const RETRY_KEY = "a retry key of 22 chars";
const invalid = { code: "invalid_refresh_token" };
const reused = { code: "refresh_token_reused" };

async function loggedIn(options: Parameters<typeof createTestBaton>[0] = {}) {
  const baton = await createTestBaton(options);
  return { baton, clock: baton.clock, first: await baton.loginAs("alice") };
}

Deno.test("the current token is traded for the next, in the same session", async () => {
  const { baton, first } = await loggedIn();
  const second = await baton.refresh(first.refreshToken);
  assert.notEqual(second.refreshToken, first.refreshToken);
  assert.deepEqual(await baton.verify(second.accessToken), first.user);
});

Deno.test("a token with a bad MAC is refused and harms no session", async () => {
  const { baton, clock, first } = await loggedIn();
  const second = await baton.refresh(first.refreshToken);
  const stranger = await baton.loginAs("mallory");
  clock.advance(MINUTE);
  const [version, id, , mac] = first.refreshToken.split(".");
  const forgeries = [
    `${version}.${id}.0.${"A".repeat(43)}`,
    `${version}.${id}.1.${mac}`,
    `${version}.${id}.00.${mac}`,
    `${version}.${id}.0.${stranger.refreshToken.split(".")[3]}`,
    `brt2.${id}.0.${mac}`,
    `${first.refreshToken}\n`,
    id,
  ];
  for (const forged of forgeries) await assert.rejects(baton.refresh(forged), invalid);
  await assert.rejects(baton.logout({ refreshToken: forgeries[0] }), invalid);
  assert.equal((await baton.refresh(second.refreshToken)).user.sessionId, id);
});

Deno.test("inside the grace period a spent token gets the current one, and a replay extends nothing", async () => {
  const { baton, clock, first } = await loggedIn();
  const second = await baton.refresh(first.refreshToken);
  const third = await baton.refresh(second.refreshToken);
  clock.advance(10 * SECOND - 1);
  assert.equal((await baton.refresh(first.refreshToken)).refreshToken, third.refreshToken);
  clock.advance(1);
  await assert.rejects(baton.refresh(first.refreshToken), reused);
});

Deno.test("the grace period remembers eight rotations", async () => {
  const { baton, first } = await loggedIn();
  const chain = [first];
  for (let i = 0; i < 9; i++) chain.push(await baton.refresh(chain[i].refreshToken));
  assert.equal((await baton.refresh(chain[1].refreshToken)).refreshToken, chain[9].refreshToken);
  await assert.rejects(baton.refresh(chain[0].refreshToken), reused);
});

Deno.test("reuse ends that session, access tokens included, and no other", async () => {
  const { baton, clock, first } = await loggedIn();
  const phone = await baton.loginAs("alice");
  const second = await baton.refresh(first.refreshToken);
  clock.advance(11 * SECOND);
  await assert.rejects(baton.refresh(first.refreshToken), reused);
  await assert.rejects(baton.refresh(second.refreshToken), invalid);
  for (const { accessToken } of [first, second]) {
    await assert.rejects(baton.verify(accessToken), { code: "token_revoked" });
  }
  assert.deepEqual((await baton.refresh(phone.refreshToken)).user, await baton.verify(phone.accessToken));
});

Deno.test("a grace period of 0 is strict, even if the clock steps back", async () => {
  const { baton, clock, first } = await loggedIn({ refreshGrace: 0 });
  await baton.refresh(first.refreshToken);
  clock.advance(-SECOND);
  await assert.rejects(baton.refresh(first.refreshToken), reused);
});

Deno.test("the retry key brings back a lost reply however late, but only the latest one", async () => {
  const { baton, clock, first } = await loggedIn();
  const lost = await baton.refresh(first.refreshToken, { retryKey: RETRY_KEY });
  clock.advance(5 * DAY);
  const again = await baton.refresh(first.refreshToken, { retryKey: RETRY_KEY });
  assert.equal(again.refreshToken, lost.refreshToken);
  assert.equal((await baton.verify(again.accessToken)).username, "alice");

  await baton.refresh(again.refreshToken, { retryKey: RETRY_KEY });
  clock.advance(MINUTE);
  await assert.rejects(baton.refresh(first.refreshToken, { retryKey: RETRY_KEY }), reused);
});

Deno.test("a wrong or missing retry key is reuse", async () => {
  for (const [saved, sent] of [[RETRY_KEY, `${RETRY_KEY}!`], [RETRY_KEY, undefined], [undefined, RETRY_KEY]]) {
    const { baton, clock, first } = await loggedIn();
    await baton.refresh(first.refreshToken, { retryKey: saved });
    clock.advance(MINUTE);
    await assert.rejects(baton.refresh(first.refreshToken, { retryKey: sent }), reused);
  }
});

Deno.test("a token ahead of the store, which lost writes, rotates on", async () => {
  const { api, stores, clock } = await coreInstance();
  const first = await api.session();
  const before = (await stores.sessions.find(first.refreshToken.split(".")[1]))!;
  const second = ok(await api.refresh(first));
  const third = ok(await api.refresh(second));
  await stores.sessions.replace(before, 2);
  const fourth = ok(await api.refresh(third));
  assert.equal(fourth.refreshToken.split(".")[2], "3");
  assert.equal(ok(await api.refresh(second)).refreshToken, fourth.refreshToken);
  clock.advance(MINUTE);
  refused(await api.refresh(third), 401, "refresh_token_reused");
});

Deno.test("a session ends at its next refresh if the user is gone, disabled or at another security version", async () => {
  for (const change of ["delete", { enabled: false }, { endSessions: true }] as const) {
    const { api, stores } = await coreInstance();
    const tokens = await api.session();
    const user = (await stores.users.findByKey("alice"))!;
    await (change === "delete" ? stores.users.delete(user) : stores.users.replace(changedUser(user, change)));
    refused(await api.refresh(tokens), 401, "invalid_refresh_token");
    refused(await api.me(tokens), 401, "token_revoked");
    assert.deepEqual(await stores.sessions.listByUser(user.id), []);
  }
});

Deno.test("parallel refreshes on two instances all get one successor", async () => {
  const clock = new FakeClock();
  const stores = memoryStores(clock);
  const batons = [await createTestBaton({ clock, stores }), await createTestBaton({ clock, stores })];
  const { refreshToken } = await batons[0].loginAs("alice");
  const results = await Promise.all(Array.from({ length: 30 }, (_, i) => batons[i % 2].refresh(refreshToken)));
  assert.deepEqual([...new Set(results.map((result) => result.refreshToken.split(".")[2]))], ["1"]);
});

Deno.test("a session ends when it has been idle too long; a rotation resets that and a replay does not", async () => {
  const { baton, clock, first } = await loggedIn();
  clock.advance(14 * DAY - 1);
  const second = await baton.refresh(first.refreshToken, { retryKey: RETRY_KEY });
  clock.advance(14 * DAY - 1);
  await baton.refresh(first.refreshToken, { retryKey: RETRY_KEY });
  clock.advance(1);
  await assert.rejects(baton.refresh(second.refreshToken), invalid);
});

Deno.test("a session ends at its absolute limit however busy, and no access token outlives it", async () => {
  const { baton, clock, first } = await loggedIn({ sessionTtl: "20d" });
  clock.advance(10 * DAY);
  const second = await baton.refresh(first.refreshToken);
  clock.advance(10 * DAY - MINUTE);
  const last = await baton.refresh(second.refreshToken);
  clock.advance(MINUTE - 1);
  await baton.verify(last.accessToken);
  clock.advance(1);
  await assert.rejects(baton.verify(last.accessToken), { code: "token_expired" });
  await assert.rejects(baton.refresh(last.refreshToken), invalid);
});

Deno.test("a login past the session limit ends the least recently used session", async () => {
  const { baton, clock, first } = await loggedIn({ maxSessions: 2 });
  clock.advance(SECOND);
  const idle = await baton.loginAs("alice");
  clock.advance(SECOND);
  const busy = await baton.refresh(first.refreshToken);
  const newest = await baton.loginAs("alice");
  await assert.rejects(baton.verify(idle.accessToken), { code: "token_revoked" });
  for (const kept of [busy, newest]) await baton.refresh(kept.refreshToken);
});

Deno.test("with a limit of one, the new login wins, and of racing logins exactly one is left", async () => {
  const { baton, first } = await loggedIn({ maxSessions: 1 });
  const racing = await Promise.all(Array.from({ length: 6 }, () => baton.loginAs("alice")));
  const alive = await Promise.allSettled([first, ...racing].map(({ refreshToken }) => baton.refresh(refreshToken)));
  assert.equal(alive[0].status, "rejected");
  assert.equal(alive.filter(({ status }) => status === "fulfilled").length, 1);
});

Deno.test("a failure at any store call of a refresh is 503, and the same token then works", async () => {
  const healthy = await coreInstance({ refreshGrace: 0 });
  const { clock } = healthy;
  let failing = "";
  const stores = intercepted(healthy.stores, (call) => {
    if (call === failing) throw unavailable("A store");
  });
  const { api } = await coreInstance({ refreshGrace: 0 }, { clock, stores });
  let tokens = await api.session();
  for (const call of ["revocationLog.read", "sessions.find", "users.findById", "keys.list", "sessions.replace"]) {
    clock.advance(MINUTE);
    failing = call;
    refused(await api.refresh(tokens), 503, "unavailable");
    failing = "";
    clock.advance(SECOND);
    tokens = ok(await api.refresh(tokens));
  }
});
