import type { Clock } from "../ports/clock.ts";

/**
 * Keeps an in-memory copy young enough with no timer, so that it works on instances that sleep. Requests drive the
 * reloads but share them: store traffic does not grow with request traffic, even while the store fails.
 */
export class Freshness {
  readonly #clock: Clock;
  readonly #load: () => Promise<number>;
  readonly #reloadAfterMs: number;
  #loadedAt = -Infinity;
  #running: Promise<void> | undefined;
  #failure: { at: number; error: unknown } | undefined;

  /** `load` gives the time at which its last read began: the copy holds everything written before then. */
  constructor(clock: Clock, load: () => Promise<number>, { reloadAfterMs }: { reloadAfterMs: number }) {
    this.#clock = clock;
    this.#load = load;
    this.#reloadAfterMs = reloadAfterMs;
  }

  /** Infinite before the first load, and after the clock was set back. */
  get ageMs(): number {
    return this.#since(this.#loadedAt);
  }

  /** Whether the copy may be used as it is. One that is getting old is reloaded in the background. */
  isWithin(limitMs: number): boolean {
    const ageMs = this.ageMs;
    if (ageMs > limitMs) return false;
    // The failure is kept, and reaches the first request that has to wait.
    if (ageMs > this.#reloadAfterMs && !this.#running) this.#reload().catch(() => {});
    return true;
  }

  /** Gives a promise only if the copy is older than `limitMs`. */
  ensure(limitMs: number): Promise<void> | undefined {
    return this.isWithin(limitMs) ? undefined : this.#waitFor(limitMs);
  }

  /** Waits for a read that begins after this call. */
  async reloadNow(): Promise<void> {
    await this.#running?.catch(() => {});
    await this.#reload();
  }

  /** Waits for a background reload, so that the store can be closed. */
  async settle(): Promise<void> {
    await this.#running?.catch(() => {});
  }

  async #waitFor(limitMs: number): Promise<void> {
    const askedAt = this.#clock.now();
    const joined = this.#running !== undefined;
    await this.#reload();
    // A read that was already under way may have begun before the instance slept.
    if (joined && askedAt - this.#loadedAt > limitMs) await this.#reload();
  }

  #reload(): Promise<void> {
    if (this.#running) return this.#running;
    if (this.#failure && this.#since(this.#failure.at) < Math.min(this.#reloadAfterMs, 250)) {
      return Promise.reject(this.#failure.error);
    }
    return this.#running = this.#load().then((loadedAt) => {
      this.#loadedAt = loadedAt;
      this.#failure = undefined;
    }, (error: unknown) => {
      this.#failure = { at: this.#clock.now(), error };
      throw error;
    }).finally(() => this.#running = undefined);
  }

  #since(time: number): number {
    const elapsedMs = this.#clock.now() - time;
    return elapsedMs < 0 ? Infinity : elapsedMs;
  }
}
