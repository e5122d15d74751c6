import assert from "node:assert/strict";
import { runtimeWarnings } from "../../../src/adapters/settings/runtime.ts";

Deno.test("a Deno that hashes on the main thread gets a warning", () => {
  const versions = ["2.5.0", "2.6.10", "2.7.4", "2.7.5", "2.7.14", "2.10.0+abc1234", "3.0.0-rc.1"];
  assert.deepEqual(versions.filter((version) => runtimeWarnings(version).length > 0), versions.slice(0, 3));
});
