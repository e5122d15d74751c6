import { BatonError } from "../../domain/errors.ts";

interface Lane {
  running: number;
  waiting: { start(): void; refuse(error: BatonError): void }[];
}

/**
 * Runs a bounded number of jobs at once, in turns between lanes. However many jobs one lane has, another's waits only
 * for a place to come free, and when the queue is full it is the longest lane that loses a job.
 */
export class FairQueue {
  readonly #limits: { maxRunning: number; maxWaiting: number };
  /** The lane that has waited longest for a turn comes first. */
  readonly #lanes = new Map<string | null, Lane>();
  running = 0;
  waiting = 0;

  constructor(limits: { maxRunning: number; maxWaiting: number }) {
    this.#limits = limits;
  }

  async run<Result>(name: string | null, work: () => Promise<Result>): Promise<Result> {
    const lane = this.#lanes.get(name) ?? { running: 0, waiting: [] };
    await new Promise<void>((start, refuse) => {
      this.#lanes.set(name, lane);
      lane.waiting.push({ start, refuse });
      this.waiting++;
      this.#startNext();
      if (this.waiting > this.#limits.maxWaiting) this.#shed(name, lane);
    });
    try {
      return await work();
    } finally {
      lane.running--;
      this.running--;
      this.#moveToBack(name, lane);
      this.#startNext();
    }
  }

  #startNext(): void {
    if (this.running >= this.#limits.maxRunning) return;
    let next: Lane | undefined;
    for (const lane of this.#lanes.values()) {
      if (lane.waiting.length > 0 && (!next || lane.running < next.running)) next = lane;
    }
    if (!next) return;
    next.running++;
    this.running++;
    this.waiting--;
    next.waiting.shift()?.start();
  }

  #shed(name: string | null, newest: Lane): void {
    let longest = newest;
    for (const lane of this.#lanes.values()) if (lane.waiting.length > longest.waiting.length) longest = lane;
    this.waiting--;
    const detail = "Too many passwords are waiting to be checked. Try again shortly.";
    longest.waiting.pop()?.refuse(new BatonError("unavailable", detail, { retryAfterSeconds: 2 }));
    if (longest === newest) this.#moveToBack(name, newest);
  }

  #moveToBack(name: string | null, lane: Lane): void {
    this.#lanes.delete(name);
    if (lane.running + lane.waiting.length > 0) this.#lanes.set(name, lane);
  }
}
