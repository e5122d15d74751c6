import assert from "node:assert/strict";
import { atOnce, type Contract, unique, winners } from "./fixtures.ts";

export const identityStore: Contract = {
  async "of racing claims one wins, and only its user releases it"({ identities }, clock) {
    const prefix = `${unique()}:`;
    const key = `${prefix}a`;
    const claimOf = (userId: string) => ({ userId, claimedAt: clock.now() });
    assert.equal(winners(await atOnce(6, (n) => identities.claim(key, claimOf(`first${n}`), null))), 1);
    const first = await identities.find(key);
    assert.equal(winners(await atOnce(6, (n) => identities.claim(key, claimOf(`second${n}`), first))), 1);
    await identities.release(key, first!);
    await identities.release(key, { ...(await identities.find(key))!, claimedAt: clock.now() - 1 });
    assert.deepEqual([await identities.hasAny(prefix), await identities.hasAny(`${prefix}b`)], [true, false]);
    await identities.release(key, (await identities.find(key))!);
    assert.deepEqual([await identities.find(key), await identities.hasAny(prefix)], [null, false]);
  },
};
