import { STORE_DEADLINE_MS } from "./deadline.ts";

/**
 * A frozen store runs what it was sent when it thaws. A rotation applied then, long after its caller got 503, would make
 * the retry look like theft. So a rotation names a time after which the store must drop it. That time is on the store's
 * own clock, as learnt from its replies, so the two machines need not agree.
 */
export class WriteFence {
  #offsetMs: number | undefined;

  observe(storeNowMs: number): void {
    this.#offsetMs = storeNowMs - performance.now();
  }

  /** With no reply seen yet, a time in the past: the write is dropped, and can be tried again once the time is known. */
  notAfter(askedAt: number = performance.now()): number {
    return this.#offsetMs === undefined ? 0 : Math.floor(askedAt + this.#offsetMs + STORE_DEADLINE_MS);
  }
}
