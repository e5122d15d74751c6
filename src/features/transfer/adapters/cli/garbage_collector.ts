import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";

const COLLECT_EVERY_BYTES = 4_000_000;

/**
 * Gives a function to tell of the bytes worked through. Left alone, V8 lets the heap grow to four times what is in use,
 * and its limits can be set only on the command line. A runtime that hides the collector just uses more memory.
 */
export function pacedCollector(): (bytes: number) => void {
  setFlagsFromString("--expose-gc");
  const collect: (() => void) | undefined = runInNewContext("globalThis.gc");
  let uncollected = 0;
  return (bytes) => {
    uncollected += bytes;
    if (uncollected < COLLECT_EVERY_BYTES) return;
    uncollected = 0;
    collect?.();
  };
}
