import { createMemoryStores } from "./adapters/memory/stores.ts";
import type { Clock } from "./application/ports/clock.ts";
import type { Stores } from "./application/ports/ports.ts";
import { FEATURES } from "./features.ts";

/** The core's stores and every feature's, with no I/O. Give one set to several instances to model a cluster. */
export function allMemoryStores(clock: Clock): Stores {
  const core = createMemoryStores(clock);
  return Object.assign(core, ...FEATURES.map(({ stores }) => stores?.memory?.(core)));
}
