import type { Message, MessageKind } from "../../domain/outbox/message.ts";

export interface Backlog {
  kind: MessageKind;
  waiting: number;
  failed: number;
}

/** Every method fails with `unavailable`. */
export interface OutboxStore {
  add(messages: readonly Message[]): Promise<void>;
  /** Atomic: takes the messages that are due, counts a try on each, and hides them from others until `leaseUntil`. */
  claim(kind: MessageKind, terms: { now: number; leaseUntil: number; limit: number }): Promise<Message[]>;
  remove(id: string): Promise<void>;
  /** Ends a try that failed. A `dueAt` of null gives the message up. */
  release(id: string, outcome: Pick<Message, "dueAt" | "lastError">): Promise<void>;
  /** Makes every message that has failed so far due now, with its three days anew, and gives their number. */
  retryAll(now: number): Promise<number>;
  /** The oldest first. */
  list(limit: number): Promise<Message[]>;
  backlog(): Promise<Backlog[]>;
}

/** This instance's senders. */
export interface OutboxWorker {
  /** Those that someone is set up to receive. */
  readonly kinds: ReadonlySet<MessageKind>;
  /** Adds a kind whose receivers are not in the settings, once there is one. */
  open(kind: MessageKind): void;
  /** Has what is due tried soon, but after the reply. */
  wake(): void;
}
