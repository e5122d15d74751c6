import assert from "node:assert/strict";
import { RedisSessionStore } from "../../../src/adapters/redis/session_store.ts";
import { systemClock } from "../../../src/adapters/time/system_clock.ts";
import { aSession } from "../../contracts/fixtures.ts";
import { sleep } from "../../support/process.ts";
import { testWith } from "../../support/programs.ts";
import { APP_USER, asApp, connect, startRedis, storesOn } from "../../support/redis.ts";

testWith(["redis-server"], "a write that waited in a frozen Redis is dropped, for a user without TIME", async () => {
  await using redis = await startRedis({ config: [APP_USER] });
  using stores = storesOn(asApp(redis.url));
  // It outwaits the freeze, so it hears that its write was late and could try again.
  using patient = connect(asApp(redis.url), { deadlineMs: 30_000 });
  const patientSessions = new RedisSessionStore(patient, systemClock, { prefix: "baton:" });
  const cases = [stores.sessions, patientSessions].flatMap((sessions) =>
    [0, 1].map((generation) => ({ sessions, generation, session: aSession(Date.now()) }))
  );
  for (const { sessions, session } of cases) {
    await sessions.create(session);
    assert.equal(await sessions.replace(session, 0), true);
  }

  redis.freeze();
  const writes = cases.map(({ sessions, session, generation }) => {
    const next = { ...session, generation, retry: { keyHash: "next" }, expiresAt: session.deadline };
    return assert.rejects(sessions.replace(next, 0), { code: "unavailable" });
  });
  const read = patientSessions.find(cases[0].session.id);
  await writes[0].finally(() => sleep(200).then(redis.thaw));
  await Promise.all(writes);

  assert.deepEqual(await read, cases[0].session);
  for (const { session } of cases) {
    assert.deepEqual(await patientSessions.find(session.id), session);
    const expiresAt = await redis.command<number>("PEXPIRETIME", `baton:s:${session.id}`);
    assert.ok(Math.abs(expiresAt - session.expiresAt) < 60_000, "it keeps its expiry");
  }
});
