import type { Clock } from "../../application/ports/clock.ts";

/** A clock that moves only when told to. It starts at the present second, so its tokens look current elsewhere. */
export class FakeClock implements Clock {
  #nowMs: number;

  constructor(startMs: number = Math.floor(Date.now() / 1000) * 1000) {
    this.#nowMs = startMs;
  }

  now(): number {
    return this.#nowMs;
  }

  advance(milliseconds: number): void {
    this.#nowMs += milliseconds;
  }
}
