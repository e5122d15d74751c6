import assert from "node:assert/strict";
import type { RevocationLog } from "../../src/application/ports/revocation_log.ts";
import type { Revocation } from "../../src/domain/sessions/revocation.ts";
import { MINUTE } from "../support/instance.ts";
import { atOnce, type Contract, unique } from "./fixtures.ts";

export async function readAll(log: RevocationLog, cursor: string | null = null) {
  const entries: Revocation[] = [];
  const pageSizes: number[] = [];
  for (let more = true; more;) {
    const page = await log.read(cursor);
    entries.push(...page.entries);
    pageSizes.push(page.entries.length);
    ({ cursor, more } = page);
  }
  return { entries, ids: new Set(entries.map(({ id }) => id)), cursor, pageSizes };
}

export const revocationLog: Contract = {
  async "a cursor yields what was appended after it, once"({ revocationLog: log }, clock) {
    const { cursor } = await readAll(log);
    const entries = [{ id: unique(), until: clock.now() + MINUTE }, {
      id: "user:1:a b:c",
      until: clock.now() + 2 * MINUTE,
    }];
    await log.append(entries);
    await log.append([]);
    const read = await readAll(log, cursor);
    assert.deepEqual(read.entries, entries);
    assert.deepEqual((await readAll(log, read.cursor)).entries, []);
  },

  async "a long catch-up is paged, for a follower and for a newcomer"({ revocationLog: log }, clock) {
    const { cursor } = await readAll(log);
    const entries = Array.from({ length: 2300 }, () => ({ id: unique(), until: clock.now() + MINUTE }));
    await log.append(entries);
    for (const from of [cursor, null]) {
      const { ids, pageSizes } = await readAll(log, from);
      assert.ok(entries.every(({ id }) => ids.has(id)));
      assert.equal(Math.max(...pageSizes), 1000);
    }
  },

  async "a reader that races many writers misses nothing"({ revocationLog: log }, clock) {
    let { cursor } = await readAll(log);
    const unseen = new Set<string>();
    let writing = true;
    const written = atOnce(8, async () => {
      for (let i = 0; i < 25; i++) {
        const id = unique();
        unseen.add(id);
        await log.append([{ id, until: clock.now() + MINUTE }]);
      }
    }).finally(() => writing = false);
    for (let last = false; !last;) {
      last = !writing;
      const read = await readAll(log, cursor);
      cursor = read.cursor;
      read.ids.forEach((id) => unseen.delete(id));
      await new Promise((resolve) => setTimeout(resolve));
    }
    await written;
    assert.deepEqual(unseen, new Set());
  },

  async "a cursor that the log does not know starts over"({ revocationLog: log }, clock) {
    const id = unique();
    await log.append([{ id, until: clock.now() + MINUTE }]);
    for (const cursor of ["nonsense", "", "0123456789ab.5"]) {
      assert.ok((await readAll(log, cursor)).ids.has(id), cursor);
    }
  },
};
