import { clearTimeout, setTimeout } from "node:timers";
import type { DeliverPorts, Sender, Senders } from "../../application/outbox/deliver.ts";
import type { OutboxWorker, Queue } from "../../application/ports/outbox_store.ts";
import type { MessageKind } from "../../domain/outbox/message.ts";
import { withDeadline } from "./deadline.ts";
import { Lane } from "./lane.ts";

/** Long enough for the reply to have left. */
const WAKE_MS = 10;
/** How often a server looks for what the CLI or an instance that has died left behind. */
const POLL_MS = { busy: 2000, quiet: 60_000 };
/** Some hosts charge for each statement. This leaves time for the last sweep to fall within a minute. */
const QUIET_AFTER_MS = 45_000;
const STOP_MS = 3000;
const GIVE_BACK_MS = 300;

/** Works the outbox off in the background, in a lane for each receiver. */
export class BackgroundWorker implements OutboxWorker {
  readonly kinds: Set<MessageKind> = new Set();
  readonly #senders: Senders = {};
  readonly #parts: { ports: () => DeliverPorts; onError(error: unknown): void };
  readonly #lanes = new Map<string, Lane>();
  readonly #looks = new Set<Promise<void>>();
  #next: { at: number; timer: ReturnType<typeof setTimeout> } | undefined;
  #activeAt = performance.now();
  #stopsAt = Infinity;
  #state: "on demand" | "polling" | "stopping" | "stopped" = "on demand";

  constructor(parts: { ports: () => DeliverPorts; onError(error: unknown): void }) {
    this.#parts = parts;
  }

  /** Those that could be in the outbox, whether or not anyone receives them at present. */
  get knownKinds(): MessageKind[] {
    return Object.keys(this.#senders);
  }

  get finalKinds(): MessageKind[] {
    return this.knownKinds.filter((kind) => this.#senders[kind]?.staysGivenUp);
  }

  /** No request has come for a while. */
  get isQuiet(): boolean {
    return performance.now() - this.#activeAt >= QUIET_AFTER_MS;
  }

  add(senders: Senders): void {
    Object.assign(this.#senders, senders);
    for (const [kind, sender] of Object.entries(senders)) if (sender) this.kinds.add(kind);
  }

  noteActivity(): void {
    if (this.#state === "polling" && this.isQuiet) this.#lookIn(WAKE_MS);
    this.#activeAt = performance.now();
  }

  wake(): void {
    this.#activeAt = performance.now();
    this.#lookIn(WAKE_MS);
  }

  keepPolling(): void {
    this.#state = "polling";
    this.wake();
  }

  /** Tries everything that is due, and what that queues, and waits for the outcome. Fails if the outbox cannot be read. */
  async flush(): Promise<void> {
    await this.#settle();
    do {
      await this.#look();
      await this.#settle();
    } while (this.#isWoken());
  }

  /** Uses the time to send what is due, if this is a server or has just queued some. The rest is left to the next. */
  async stop(timeoutMs: number = STOP_MS): Promise<void> {
    if (this.#state === "stopped") return;
    const mayHaveWork = this.#state === "polling" || this.#next !== undefined;
    this.#state = "stopping";
    this.#stopsAt = performance.now() + timeoutMs;
    const last = mayHaveWork ? this.#look().then(() => this.#settle()) : this.#settle();
    await withDeadline(last.then(() => this.#isWoken() ? this.flush() : undefined), timeoutMs).catch(() => {});
    this.#state = "stopped";
    clearTimeout(this.#next?.timer);
    await withDeadline(Promise.all([...this.#lanes.values()].map((lane) => lane.stop())), GIVE_BACK_MS).catch(() => {});
  }

  #isWoken(): boolean {
    return this.#state !== "stopped" && this.#next !== undefined && this.#next.at <= performance.now() + WAKE_MS;
  }

  async #settle(): Promise<void> {
    await Promise.all(this.#looks);
    await Promise.all([...this.#lanes.values()].map((lane) => lane.settle()));
  }

  /** Unless a look is due sooner. */
  #lookIn(delayMs: number): void {
    const at = performance.now() + delayMs;
    if (this.#state === "stopped" || (this.#next && this.#next.at <= at)) return;
    clearTimeout(this.#next?.timer);
    const timer = setTimeout(() => {
      const look: Promise<void> = this.#look().catch(this.#report).finally(() => this.#looks.delete(look));
      this.#looks.add(look);
    }, delayMs);
    this.#next = { at, timer: delayMs > WAKE_MS ? timer.unref() : timer };
  }

  /** One statement, however many kinds and receivers there are. */
  async #look(): Promise<void> {
    clearTimeout(this.#next?.timer);
    this.#next = undefined;
    this.#pollIn(this.isQuiet ? POLL_MS.quiet : POLL_MS.busy);

    const ports = this.#parts.ports();
    const queues = await ports.outbox.queues();
    for (const [name, lane] of this.#lanes) if (lane.isIdle) this.#lanes.delete(name);
    for (const { dueAt, ...queue } of this.#state === "stopped" ? [] : queues) {
      const sender = this.#senders[queue.kind];
      if (sender && dueAt > ports.clock.now()) this.#pollIn(dueAt - ports.clock.now());
      else if (sender) this.#laneFor(queue, sender).start();
    }
  }

  #pollIn(delayMs: number): void {
    if (this.#state === "polling") this.#lookIn(Math.max(delayMs, 10 * WAKE_MS));
  }

  #laneFor(queue: Queue, sender: Sender): Lane {
    const name = `${queue.kind} ${queue.receiver}`;
    const onRetry = (): void => this.#pollIn(sender.retryAfterMs ?? POLL_MS.busy);
    const lane = this.#lanes.get(name) ??
      new Lane(queue, {
        ports: this.#parts.ports(),
        sender,
        onRetry,
        onError: this.#report,
        stopsAt: () => this.#stopsAt,
      });
    this.#lanes.set(name, lane);
    return lane;
  }

  readonly #report = (error: unknown): void => {
    if (this.#state !== "stopped") this.#parts.onError(error);
  };
}
