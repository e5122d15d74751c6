import assert from "node:assert/strict";
import { MIXES } from "./site.ts";
import { HELPERS, LATER_MIXES } from "./support.ts";
import { walk } from "./walk.ts";

const SEEDS = Deno.env.get("BATON_TEST_ALL") ? 100 : 4;

Deno.test("every visit ends where it was going, and its pages tell the truth", async () => {
  const seen = new Set<string>();
  for (const [index, mix] of [...MIXES, ...LATER_MIXES].entries()) {
    for (let round = 0; round < SEEDS; round++) {
      const seed = 1000 * round + index;
      const paths = await walk(HELPERS, mix, seed).catch((error) => {
        throw new Error(`seed ${seed}, ${Object.keys(mix)}: ${error.message}`, { cause: error });
      });
      for (const path of paths) seen.add(path.replace("/account/", ""));
    }
  }
  const expected = [
    "signup",
    "forgot",
    "reset",
    "verify",
    "code/enter",
    "second-factor",
    "factors/codes",
    "end-sessions",
    "/oauth/authorize",
  ];
  assert.deepEqual(expected.filter((path) => !seen.has(path)), []);
});
