import assert from "node:assert/strict";
import { sweep } from "../../../src/application/sessions/sweep.ts";
import { unavailable } from "../../../src/domain/errors.ts";
import { atOnce } from "../../contracts/fixtures.ts";
import { ok, refused } from "../../support/api.ts";
import { coreInstance, intercepted, MINUTE, SECOND } from "../../support/instance.ts";

/** Two instances; the second one's store calls are counted, and can be made to fail or wait. */
async function pair(options = {}) {
  const a = await coreInstance(options);
  const control = { calls: [] as string[], failing: "", held: undefined as Promise<void> | undefined };
  const stores = intercepted(a.stores, (call) => {
    control.calls.push(call);
    if (call === control.failing) throw unavailable("A store");
    return control.held;
  });
  const b = await coreInstance({}, { clock: a.clock, stores });
  control.calls.length = 0;
  return { a, b, control, clock: a.clock, tokens: await a.api.session() };
}

Deno.test("a logout kills the access token at once on its instance, and within a second on another", async () => {
  const { a, b, clock, tokens } = await pair();
  ok(await b.api.me(tokens));
  ok(await a.api.logout(tokens), 204);
  refused(await a.api.me(tokens), 401, "token_revoked");
  clock.advance(SECOND + 1);
  refused(await b.api.me(tokens), 401, "token_revoked");
});

Deno.test("store reads do not grow with requests", async () => {
  const { b, control, clock, tokens } = await pair();
  for (let step = 0; step < 100; step++) {
    clock.advance(100);
    await atOnce(10, async () => ok(await b.api.me(tokens)));
  }
  assert.deepEqual(new Set(control.calls), new Set(["revocationLog.read", "keys.list"]));
  assert.ok(control.calls.length <= 42, `${control.calls.length} reads in ten seconds`);
});

Deno.test("a young copy answers while the catch-up is under way; an old one waits for it", async () => {
  const { a, b, control, clock, tokens } = await pair();
  const release = Promise.withResolvers<void>();
  control.held = release.promise;
  clock.advance(300);
  ok(await b.api.me(tokens));
  await a.api.logout(tokens);
  clock.advance(SECOND);
  const waiting = b.api.me(tokens);
  release.resolve();
  refused(await waiting, 401, "token_revoked");
});

Deno.test("an old copy that cannot catch up is 503, asks the store sparingly, and recovers", async () => {
  const { b, control, clock, tokens } = await pair();
  control.failing = "revocationLog.read";
  clock.advance(2 * SECOND);
  for (let i = 0; i < 20; i++) refused(await b.api.me(tokens), 503, "unavailable");
  assert.equal(control.calls.length, 1);
  control.failing = "";
  clock.advance(300);
  ok(await b.api.me(tokens));
});

Deno.test("a clock that is set back does not freeze the copy", async () => {
  const { a, b, clock, tokens } = await pair();
  await a.api.logout(tokens);
  clock.advance(-2 * SECOND);
  refused(await b.api.me(tokens), 401, "token_revoked");
});

Deno.test("a revocation outlasts its token even if the lifetime was shortened since, and is then forgotten", async () => {
  const { b, clock, tokens } = await pair({ accessTtl: "1h" });
  await b.api.post("/logout", { refreshToken: tokens.refreshToken });
  clock.advance(59 * MINUTE);
  await sweep(b.ports, null);
  refused(await b.api.me(tokens), 401, "token_revoked");
  clock.advance(2 * MINUTE);
  refused(await b.api.me(tokens), 401, "token_expired");
  assert.equal(b.ports.revocations.size, 0);
});

Deno.test("a logout that crashed half-way is finished by a repeat, a refresh or the sweep", async () => {
  for (const finisher of ["repeat", "refresh", "sweep"]) {
    const { a, b, control, clock, tokens } = await pair();
    control.failing = "sessions.delete";
    refused(await b.api.logout(tokens), 503, "unavailable");
    clock.advance(2 * SECOND);
    refused(await a.api.me(tokens), 401, "token_revoked");
    if (finisher === "repeat") ok(await a.api.logout(tokens), 204);
    if (finisher === "refresh") refused(await a.api.refresh(tokens), 401, "invalid_refresh_token");
    if (finisher === "sweep") await sweep(a.ports, null);
    clock.advance(30 * MINUTE);
    refused(await a.api.refresh(tokens), 401, "invalid_refresh_token");
  }
});

Deno.test("logout and disabling reach the access token of a session that the store has lost", async () => {
  const { api, stores, admin } = await coreInstance();
  const [first, second, root] = [await api.session(), await api.session(), await admin()];
  await stores.sessions.delete([first, second].map(({ refreshToken }) => refreshToken.split(".")[1]));
  ok(await api.logout(first), 204);
  refused(await api.me(first), 401, "token_revoked");
  ok(await api.post("/admin/users/alice/disable", undefined, { token: root.accessToken }));
  refused(await api.me(second), 401, "token_revoked");
});
