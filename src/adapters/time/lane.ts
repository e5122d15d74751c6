import { deliver, type DeliverPorts, lease, type Sender } from "../../application/outbox/deliver.ts";
import type { Queue } from "../../application/ports/outbox_store.ts";
import type { Message } from "../../domain/outbox/message.ts";

/** A slow message takes one of these places, and keeps no other waiting. */
const MAX_UNDER_WAY = 10;

interface LaneParts {
  ports: DeliverPorts;
  sender: Sender;
  onError(error: unknown): void;
  /** A message is back in the outbox, for a later try. */
  onRetry(): void;
  /** When whatever is still under way will be cut off, on the clock of `performance`. */
  stopsAt(): number;
}

/** Works off one queue of the outbox. */
export class Lane {
  readonly #queue: Queue;
  readonly #parts: LaneParts;
  readonly #underWay = new Map<Message, Promise<void>>();
  #leasing: Promise<void> | undefined;
  #mayHaveMore = false;
  #isStopped = false;
  #lastTookMs = 0;

  constructor(queue: Queue, parts: LaneParts) {
    this.#queue = queue;
    this.#parts = parts;
  }

  get isIdle(): boolean {
    return !this.#leasing && this.#underWay.size === 0;
  }

  /** Sends what is due, as places come free. */
  start(): void {
    this.#mayHaveMore = true;
    this.#fill();
  }

  async settle(): Promise<void> {
    while (!this.isIdle) await Promise.all([this.#leasing, ...this.#underWay.values()]);
  }

  /** Gives back the leases of what is still under way, so that the next instance need not wait them out. */
  async stop(): Promise<void> {
    this.#isStopped = true;
    await this.#leasing;
    await Promise.all([...this.#underWay.keys()].map((message) => this.#giveBack(message)));
  }

  #fill(): void {
    const limit = MAX_UNDER_WAY - this.#underWay.size;
    if (this.#leasing || !this.#mayHaveMore || this.#isStopped || limit === 0) return;
    // One that is cut off may have arrived, and would be sent again.
    if (performance.now() + 1.5 * this.#lastTookMs > this.#parts.stopsAt()) return;
    this.#mayHaveMore = false;
    this.#leasing = this.#lease(limit).catch(this.#parts.onError).finally(() => {
      this.#leasing = undefined;
      this.#fill();
    });
  }

  async #lease(limit: number): Promise<void> {
    const { ports, sender, onError, onRetry } = this.#parts;
    const messages = await lease(ports, this.#queue, { sender, limit });
    if (this.#isStopped) return void await Promise.all(messages.map((message) => this.#giveBack(message)));
    this.#mayHaveMore ||= messages.length === limit;
    const startedAt = performance.now();
    for (const message of messages) {
      const delivery = deliver(ports, message, sender).then((isDone) => isDone ? undefined : onRetry(), onError);
      this.#underWay.set(
        message,
        delivery.finally(() => {
          this.#lastTookMs = performance.now() - startedAt;
          this.#underWay.delete(message);
          this.#fill();
        }),
      );
    }
  }

  #giveBack({ id, lastError }: Message): Promise<void> {
    const { outbox, clock } = this.#parts.ports;
    return outbox.release(id, { dueAt: clock.now(), lastError });
  }
}
