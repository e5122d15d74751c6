import assert from "node:assert/strict";
import sql from "sql-template-tag";
import { clearAbandonedImports } from "../../../src/features/transfer/adapters/stores/abandoned_imports.ts";
import { IMPORT_ABANDONED_AFTER_MS } from "../../../src/features/transfer/application/user_imports.ts";
import { eventually, sleep } from "../../support/process.ts";
import { type Site, site } from "./support.ts";
import { aUser } from "../../contracts/fixtures.ts";

const some = (count: number) => Array.from({ length: count }, () => aUser());
/** Ahead of the draft's own clock, so that no heartbeat can save it. */
const muchLater = ({ clock }: Site) => clock.now() + IMPORT_ABANDONED_AFTER_MS;

const CONTRACT: Record<string, (site: Site) => Promise<void>> = {
  async "users are hidden but reserved until the commit, and then whole"({ imports, ports: { users } }) {
    const user = aUser({ id: `a "b" \\ c`, username: "김철수", roles: ["admin", "user"], enabled: false });
    const wanted = { ids: [user.id], keys: [user.username], emailKeys: [] };
    const draft = await imports.begin();
    assert.deepEqual(await draft.add([user]), new Set([user.id]));
    assert.equal(await users.findById(user.id), null);
    assert.equal(await users.findByKey(user.username), null);
    assert.deepEqual([...await imports.findHolders(wanted)], []);
    assert.equal(await users.create(aUser({ username: user.username })), false);
    assert.equal(await draft.commit(), true);
    await draft.discard();
    assert.deepEqual(await users.findById(user.id), user);
    assert.deepEqual((await imports.findHolders(wanted)).map(({ id }) => id), [user.id]);
  },

  async "a taken name or id is left out, and a discard spares its holder"({ imports, ports: { users }, storedCount }) {
    const [holder, free] = some(2);
    await users.create(holder);
    const draft = await imports.begin();
    const added = await draft.add([aUser({ id: holder.id }), aUser({ username: holder.username.toUpperCase() }), free]);
    assert.deepEqual(added, new Set([free.id]));
    await draft.discard();
    assert.deepEqual([await storedCount(), await users.findById(holder.id)], [1, holder]);
    assert.equal(await draft.commit(), false);
  },

  async "a sweep spares a live draft and clears an abandoned one for good"(site) {
    const draft = await site.imports.begin();
    await draft.add(some(4500));
    await site.ports.importStore.sweep(muchLater(site) - 1);
    assert.equal(await site.storedCount(), 4500);
    await site.ports.importStore.sweep(muchLater(site));
    assert.equal(await draft.add(some(1)), null);
    assert.equal(await draft.commit(), false);
    assert.equal(await site.storedCount(), 0);
  },

  async "a draft that is half cleared cannot commit, and the next one finishes the job"(site) {
    const draft = await site.imports.begin();
    await draft.add(some(4500));
    await assert.rejects(clearAbandonedImports(site.database, muchLater(site), AbortSignal.abort()));
    assert.equal(await site.storedCount(), 2500);
    assert.equal(await draft.add(some(1)), null);
    assert.equal(await draft.commit(), false);
    assert.deepEqual(await site.users(), []);
    assert.equal(await (await site.imports.begin()).commit(), true);
    assert.equal(await site.storedCount(), 0);
  },

  async "an import that races two sweeps leaves all of its users or none"(site) {
    let expected = 0;
    for (let round = 0; round < 12; round++) {
      const draft = await site.imports.begin();
      await draft.add(some(20));
      const sweep = async () => {
        await sleep(round * 4);
        await clearAbandonedImports(site.database, muchLater(site));
      };
      const [committed] = await Promise.all([draft.add(some(20)).then(() => draft.commit()), sweep(), sweep()]);
      if (committed) expected += 40;
      assert.deepEqual([(await site.users()).length, await site.storedCount()], [expected, expected]);
    }
  },

  async "a second draft waits for the first, and can be told to give up"({ imports }) {
    const first = await imports.begin();
    const stop = new AbortController();
    await assert.rejects(imports.begin({ signal: stop.signal, onWait: () => stop.abort(new Error("stop")) }), /stop/);
    const committed = Promise.withResolvers<boolean>();
    const second = await imports.begin({ onWait: () => committed.resolve(first.commit()) });
    assert.equal(await committed.promise, true);
    await second.discard();
  },

  async "a draft stays alive while nothing is added"({ imports, clock, database }) {
    const draft = await imports.begin();
    clock.advance(10 * IMPORT_ABANDONED_AFTER_MS);
    const touched = sql`select 1 from baton_imports where touched_at = ${clock.now()}`;
    await eventually("the heart has beaten", async () => (await database.read(touched)).length);
    await clearAbandonedImports(database, clock.now());
    assert.equal(await draft.commit(), true);
  },
};

export async function runImportContract(t: Deno.TestContext, newDatabase?: () => Promise<string>) {
  for (const [name, check] of Object.entries(CONTRACT)) {
    await t.step(name, async () => {
      await using fresh = await site(newDatabase ? { databaseUrl: await newDatabase() } : {});
      await check(fresh);
    });
  }
}
