import assert from "node:assert/strict";
import { MINUTE } from "../support/instance.ts";
import { atOnce, type Contract, unique } from "./fixtures.ts";

export const throttleStore: Contract = {
  async "looking at a counter tells whether it is full, and counts nothing"({ throttles }, clock) {
    const quota = { key: unique(), limit: 2, windowMs: MINUTE };
    for (const _ of [1, 2]) {
      assert.deepEqual([await throttles.fullUntil(quota), await throttles.take(quota)], [null, null]);
    }
    assert.equal(await throttles.fullUntil(quota), clock.now() + MINUTE);
    clock.advance(MINUTE);
    assert.equal(await throttles.fullUntil(quota), null);
  },

  async "of racing takes exactly the limit get through, and the rest learn when the window ends"({ throttles }, clock) {
    const quota = { key: unique(), limit: 10, windowMs: MINUTE };
    const results = await atOnce(30, () => throttles.take(quota));
    assert.equal(results.filter((result) => result === null).length, 10);
    assert.deepEqual(new Set(results), new Set([null, clock.now() + MINUTE]));
    assert.equal(await throttles.take({ ...quota, key: unique() }), null);
  },

  async "a refused take neither counts nor moves the window"({ throttles }, clock) {
    const quota = { key: unique(), limit: 2, windowMs: MINUTE };
    const endsAt = clock.now() + MINUTE;
    await atOnce(5, () => throttles.take(quota));
    clock.advance(MINUTE - 1);
    await throttles.giveBack(quota.key);
    assert.deepEqual([await throttles.take(quota), await throttles.take(quota)], [null, endsAt]);
    clock.advance(1);
    assert.deepEqual([await throttles.take(quota), await throttles.take(quota)], [null, null]);
    assert.equal(await throttles.take(quota), endsAt + MINUTE);
  },

  async "giving back earns no credit, and an emptied counter is gone"({ throttles }, clock) {
    const quota = { key: unique(), limit: 1, windowMs: MINUTE };
    await throttles.take(quota);
    await atOnce(3, () => throttles.giveBack(quota.key));
    clock.advance(1000);
    assert.deepEqual([await throttles.take(quota), await throttles.take(quota)], [null, clock.now() + MINUTE]);
  },
};
