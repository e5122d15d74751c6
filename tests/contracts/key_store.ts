import assert from "node:assert/strict";
import type { SigningKey } from "../../src/domain/keys/signing_key.ts";
import { atOnce, type Contract, unique, winners } from "./fixtures.ts";

function aKey(sequence: number): SigningKey {
  const times = { createdAt: 1_800_000_000_000, activatesAt: 1_800_000_060_000, revokedAt: null };
  return {
    sequence,
    id: unique(),
    algorithm: "EdDSA",
    publicJwk: { kty: "OKP", x: "x" },
    sealedPrivateKey: "sealed",
    ...times,
  };
}

export const keyStore: Contract = {
  async "of racing keys for one number one wins, and keys come back in order"({ keys }) {
    const [later, rivals] = [aKey(2), Array.from({ length: 8 }, () => aKey(1))];
    await keys.add(later);
    const results = await atOnce(8, (i) => keys.add(rivals[i]));
    assert.equal(winners(results), 1);
    assert.deepEqual(await keys.list(), [rivals[results.indexOf(true)], later]);
  },

  async "revoking keeps its first time, and resealing changes only the private half"({ keys }) {
    const before = await keys.list();
    const key = aKey(3);
    await keys.add(key);
    await keys.revoke(key.id, 5);
    await keys.revoke(key.id, 6);
    await keys.reseal(key.id, "anew");
    assert.deepEqual(await keys.list(), [...before, { ...key, revokedAt: 5, sealedPrivateKey: "anew" }]);
  },
};
