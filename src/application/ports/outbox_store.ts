import type { Message, MessageKind } from "../../domain/outbox/message.ts";

export interface Backlog {
  kind: MessageKind;
  waiting: number;
  failed: number;
}

/** The messages of one kind for one receiver. */
export type Queue = Pick<Message, "kind" | "receiver">;

export type Outcome = Pick<Message, "dueAt" | "lastError"> & { userId?: string };

/** Every method fails with `unavailable`. */
export interface OutboxStore {
  add(messages: readonly Message[]): Promise<void>;
  /** Each that has a message waiting, with the time when the first is due. One cheap read. */
  queues(): Promise<(Queue & { dueAt: number })[]>;
  /** Atomic: takes the messages that are due, counts a try on each, and hides them from others until `leaseUntil`. */
  claim(queue: Queue, terms: { now: number; leaseUntil: number; limit: number }): Promise<Message[]>;
  remove(id: string): Promise<void>;
  /** For long work: stores how far it has got, and extends its lease. */
  renew(id: string, progress: Pick<Message, "sealedPayload" | "dueAt">): Promise<void>;
  /** Ends a try that failed. A `dueAt` of null gives the message up. */
  release(id: string, outcome: Outcome): Promise<void>;
  /** Those whose last try failed to reach this user, the newest first. */
  failedFor(userId: string, limit: number): Promise<Message[]>;
  /** The ids of some of those users. */
  failedUsers(limit: number): Promise<string[]>;
  /** Makes every message that has failed so far due now, with its three days anew, and gives their number. Of the `finalKinds`, those that were given up stay so. */
  retryAll(now: number, finalKinds?: readonly MessageKind[]): Promise<number>;
  /** The oldest first. */
  list(limit: number): Promise<Message[]>;
  backlog(): Promise<Backlog[]>;
}

/** This instance's senders. */
export interface OutboxWorker {
  /** Those that someone is set up to receive. */
  readonly kinds: ReadonlySet<MessageKind>;
  /** Those whose sender has `staysGivenUp`. */
  readonly finalKinds: readonly MessageKind[];
  /** Says that requests are coming in, so that the outbox is worth looking at often. */
  noteActivity(): void;
  /** Has what is due tried soon, but after the reply. */
  wake(): void;
}
