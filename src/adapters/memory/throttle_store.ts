import type { Clock } from "../../application/ports/clock.ts";
import type { Quota, ThrottleStore } from "../../application/ports/throttle_store.ts";

export class MemoryThrottleStore implements ThrottleStore {
  readonly #clock: Clock;
  readonly #counters = new Map<string, { count: number; endsAt: number }>();

  constructor(clock: Clock) {
    this.#clock = clock;
  }

  take({ key, limit, windowMs }: Quota): Promise<number | null> {
    const now = this.#clock.now();
    const stored = this.#counters.get(key);
    const { count, endsAt } = stored && stored.endsAt > now ? stored : { count: 0, endsAt: now + windowMs };
    if (count >= limit) return Promise.resolve(endsAt);
    this.#counters.set(key, { count: count + 1, endsAt });
    return Promise.resolve(null);
  }

  fullUntil({ key, limit }: Omit<Quota, "windowMs">): Promise<number | null> {
    const { count = 0, endsAt = 0 } = this.#counters.get(key) ?? {};
    return Promise.resolve(count >= limit && endsAt > this.#clock.now() ? endsAt : null);
  }

  giveBack(key: string): Promise<void> {
    const counter = this.#counters.get(key);
    if (counter && --counter.count === 0) this.#counters.delete(key);
    return Promise.resolve();
  }

  sweep(now: number): void {
    for (const [key, { endsAt }] of this.#counters) if (endsAt <= now) this.#counters.delete(key);
  }
}
