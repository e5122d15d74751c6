import { appendLines, linesFile, readLines } from "./scratch.ts";
import type { Server } from "./server.ts";
import { wrk, type WrkJob, type WrkOptions, type WrkResult } from "./wrk.ts";

/**
 * Tokens that may be sent once, in a file that wrk reads forwards only, from one run to the next. A token whose reply
 * was still under way when a run ended is never sent again: its chain stops there.
 */
export class TokenQueue {
  readonly #path: string;
  #offset = 0;
  #waiting: number;

  constructor(tokens: readonly string[] = []) {
    this.#path = linesFile(tokens);
    this.#waiting = tokens.length;
  }

  get waiting(): number {
    return this.#waiting;
  }

  add(tokens: readonly string[]): void {
    appendLines(this.#path, tokens);
    this.#waiting += tokens.length;
  }

  async spend(server: Server, job: WrkJob, options: WrkOptions): Promise<WrkResult> {
    const queue = { BENCH_QUEUE: this.#path, BENCH_OFFSET: String(this.#offset), BENCH_WAITING: String(this.#waiting) };
    const result = await wrk(server, { ...job, variables: { ...job.variables, ...queue } }, options);
    this.#offset = result.counts.offset;
    this.#waiting = result.counts.waiting;
    return result;
  }

  /** A replay inside the grace period is a 200 too, but it gives a token that was given before. */
  assertNoRepeats(): void {
    const tokens = readLines(this.#path);
    const repeats = tokens.length - new Set(tokens).size;
    if (repeats > 0) throw new Error(`${repeats} of ${tokens.length} tokens were repeats`);
  }
}
