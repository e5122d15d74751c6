import assert from "node:assert/strict";
import connect from "postgres";
import { readSettings } from "../../../src/adapters/settings/settings.ts";
import type { Session } from "../../../src/domain/sessions/session.ts";
import { FakeClock } from "../../../src/sdk/testing.ts";
import { openStorage } from "../../../src/storage.ts";
import { aSession, atOnce, winners } from "../../contracts/fixtures.ts";
import { startPostgres } from "../../support/postgres.ts";
import { sleep } from "../../support/process.ts";
import { testWith } from "../../support/programs.ts";
import { SECRET } from "../../support/service.ts";

const clock = new FakeClock();

async function openSessions(databaseUrl: string) {
  const { stores: { sessions }, close } = await openStorage(readSettings({}, { databaseUrl, secret: SECRET }), clock);
  return {
    async create(count: number) {
      const created = Array.from({ length: count }, () => aSession(clock.now()));
      await Promise.all(created.map((session) => sessions.create(session)));
      // A store learns the database's clock from a read, as it does in every rotation.
      await sessions.find(created[0].id);
      return created;
    },
    advance: (session: Session, from = 0) => sessions.replace({ ...session, generation: from + 1 }, from),
    generations: (all: Session[]) => Promise.all(all.map(async ({ id }) => (await sessions.find(id))?.generation)),
    [Symbol.asyncDispose]: close,
  };
}

async function openTransaction(databaseUrl: string) {
  const sql = connect(databaseUrl, { max: 1 });
  await sql`begin`;
  return { sql, [Symbol.asyncDispose]: () => sql.end({ timeout: 0 }) };
}

testWith(["postgres"], "rotations that share a statement on Postgres keep their guarantees", async (t) => {
  await using postgres = await startPostgres();
  await using a = await openSessions(postgres.url);
  await using b = await openSessions(postgres.url);

  await t.step("two instances racing over the same sessions in opposite orders win each once", async () => {
    const all = await a.create(50);
    await b.generations(all);
    for (let from = 0; from < 10; from++) {
      const [byA, byB] = await Promise.all([
        Promise.all(all.map((session) => a.advance(session, from))),
        Promise.all(all.toReversed().map((session) => b.advance(session, from))),
      ]);
      assert.deepEqual(byA, byB.toReversed().map((won) => !won));
    }
  });

  await t.step("a locked session holds up no other, and is written once it is free", async () => {
    const [locked, ...others] = await a.create(5);
    await using holder = await openTransaction(postgres.url);
    await holder.sql`select 1 from baton_sessions where id = ${locked.id} for update`;
    const waiting = a.advance(locked);
    assert.equal(winners(await Promise.all(others.map((session) => a.advance(session)))), others.length);
    await holder.sql`commit`;
    assert.equal(await waiting, true);
  });

  await t.step("a swap that is tried again alone gets no second deadline", async () => {
    const [locked, other] = await a.create(2);
    await using holder = await openTransaction(postgres.url);
    await holder.sql`update baton_sessions set address = 'held' where id = ${locked.id}`;
    postgres.freeze();
    const outcomes = Promise.allSettled([a.advance(locked), a.advance(other)]);
    await sleep(1000).finally(postgres.thaw);
    // Past the first deadline, and within what would have been the second.
    await sleep(1400);
    await holder.sql`commit`;
    assert.equal((await outcomes)[0].status, "rejected");
    await sleep(200);
    assert.deepEqual(await b.generations([locked]), [0]);
  });

  await t.step("what a frozen Postgres was sent is not applied when it thaws", async () => {
    const all = await a.create(3);
    // Enough rounds for every connection to have prepared the statement, so that it is sent whole.
    for (let from = 0; from < 30; from++) await atOnce(3, (i) => a.advance(all[i], from));
    postgres.freeze();
    await atOnce(3, (i) => assert.rejects(a.advance(all[i], 30), { code: "unavailable" }))
      .finally(() => sleep(100).then(postgres.thaw));
    await sleep(500);
    assert.deepEqual(await b.generations(all), [30, 30, 30]);
  });
});
