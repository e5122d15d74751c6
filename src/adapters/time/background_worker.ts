import { clearInterval, clearTimeout, setInterval, setTimeout } from "node:timers";
import { deliverBatch, type DeliverPorts, type Senders } from "../../application/outbox/deliver.ts";
import type { OutboxWorker } from "../../application/ports/outbox_store.ts";
import type { MessageKind } from "../../domain/outbox/message.ts";
import { withDeadline } from "./deadline.ts";

/** Long enough for the reply to have left. */
const WAKE_MS = 10;
/** For retries, and for what the CLI or an instance that has died left behind. */
const POLL_MS = 2000;

/** Works the outbox off in the background, one lane for each kind. With no sender it does nothing at all. */
export class BackgroundWorker implements OutboxWorker {
  readonly kinds: Set<MessageKind> = new Set();
  readonly #senders: Senders = {};
  readonly #parts: { ports: () => DeliverPorts; onError(error: unknown): void };
  readonly #lanes = new Map<MessageKind, Promise<void>>();
  #waking: ReturnType<typeof setTimeout> | undefined;
  #polling: ReturnType<typeof setInterval> | undefined;
  #isServer = false;
  #stopped = false;

  constructor(parts: { ports: () => DeliverPorts; onError(error: unknown): void }) {
    this.#parts = parts;
  }

  /** Those that could be in the outbox, whether or not anyone receives them at present. */
  get knownKinds(): MessageKind[] {
    return Object.keys(this.#senders);
  }

  add(senders: Senders): void {
    Object.assign(this.#senders, senders);
    for (const [kind, sender] of Object.entries(senders)) if (sender && !sender.isDormant) this.kinds.add(kind);
  }

  open(kind: MessageKind): void {
    this.kinds.add(kind);
    if (this.#isServer) this.keepPolling();
  }

  wake(): void {
    if (this.kinds.size > 0 && !this.#stopped) this.#waking ??= setTimeout(() => this.#start(), WAKE_MS);
  }

  keepPolling(): void {
    this.#isServer = true;
    if (this.kinds.size > 0) this.#polling ??= setInterval(() => this.#start(), POLL_MS).unref();
    this.wake();
  }

  /** Tries everything that is due, and waits for the outcome. */
  async flush(): Promise<void> {
    await Promise.all(this.#lanes.values());
    await this.#start();
  }

  /** Sends what this process has just queued, if the receiver is quick. The rest stays for the next. */
  async stop(timeoutMs: number): Promise<void> {
    this.#isServer = false;
    clearInterval(this.#polling);
    await withDeadline<unknown>(this.#waking ? this.flush() : Promise.all(this.#lanes.values()), timeoutMs).catch(
      () => {},
    );
    clearTimeout(this.#waking);
    this.#stopped = true;
  }

  async #start(): Promise<void> {
    clearTimeout(this.#waking);
    this.#waking = undefined;
    for (const kind of this.kinds) {
      if (!this.#lanes.has(kind)) this.#lanes.set(kind, this.#work(kind).finally(() => this.#lanes.delete(kind)));
    }
    await Promise.all(this.#lanes.values());
  }

  async #work(kind: MessageKind): Promise<void> {
    try {
      for (let tried = 1; tried > 0 && !this.#stopped;) {
        tried = await deliverBatch(this.#parts.ports(), kind, this.#senders[kind]!);
      }
    } catch (error) {
      if (!this.#stopped) this.#parts.onError(error);
    }
  }
}
