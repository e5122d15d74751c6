import { FakeClock } from "../../src/adapters/memory/fake_clock.ts";
import { allMemoryStores } from "../../src/memory_storage.ts";
import { runContracts, runOn } from "./run.ts";
import { runImportContract } from "../features/transfer/import_contract.ts";

Deno.test("the store contracts hold in memory", (t) => {
  const clock = new FakeClock();
  return runContracts(t, allMemoryStores(clock), clock);
});

Deno.test("the store contracts hold on SQLite", (t) => runOn(t, {}));

Deno.test("the import contract holds on SQLite", (t) => runImportContract(t));
