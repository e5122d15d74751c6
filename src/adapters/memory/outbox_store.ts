import type { Backlog, OutboxStore, Outcome, Queue } from "../../application/ports/outbox_store.ts";
import { FOLLOW_UP } from "../../domain/outbox/follow_up.ts";
import { KEEP_FAILED_MS, type Message } from "../../domain/outbox/message.ts";

export class MemoryOutboxStore implements OutboxStore {
  readonly #byId = new Map<string, Message>();
  readonly #userIds = new Map<string, string | undefined>();

  add(messages: readonly Message[]): Promise<void> {
    for (const message of messages) this.#byId.set(message.id, message);
    return Promise.resolve();
  }

  queues(): Promise<(Queue & { dueAt: number })[]> {
    const waiting = this.#all().flatMap(({ kind, receiver, dueAt }) =>
      dueAt === null ? [] : [{ kind, receiver, dueAt }]
    );
    const latestFirst = waiting.sort((a, b) => b.dueAt - a.dueAt);
    return Promise.resolve([...new Map(latestFirst.map((one) => [`${one.kind} ${one.receiver}`, one])).values()]);
  }

  claim(
    { kind, receiver }: Queue,
    { now, leaseUntil, limit }: Parameters<OutboxStore["claim"]>[1],
  ): Promise<Message[]> {
    const claimed = this.#all().filter((message) =>
      message.kind === kind && message.receiver === receiver && (message.dueAt ?? Infinity) <= now
    )
      .slice(0, limit).map((message) => ({ ...message, dueAt: leaseUntil, tries: message.tries + 1 }));
    return this.add(claimed).then(() => claimed);
  }

  remove(id: string): Promise<void> {
    this.#byId.delete(id);
    this.#userIds.delete(id);
    return Promise.resolve();
  }

  renew(id: string, progress: Pick<Message, "sealedPayload" | "dueAt">): Promise<void> {
    return this.#update(id, progress);
  }

  release(id: string, { userId, ...outcome }: Outcome): Promise<void> {
    this.#userIds.set(id, userId);
    return this.#update(id, outcome);
  }

  failedFor(userId: string, limit: number): Promise<Message[]> {
    return Promise.resolve(this.#all().filter(({ id }) => this.#userIds.get(id) === userId).reverse().slice(0, limit));
  }

  failedUsers(limit: number): Promise<string[]> {
    return Promise.resolve([...new Set(this.#all().flatMap(({ id }) => this.#userIds.get(id) ?? []))].slice(0, limit));
  }

  retryAll(now: number, finalKinds: readonly string[] = []): Promise<number> {
    const failed = this.#all().filter(({ lastError, dueAt, kind }) =>
      lastError !== null && !(dueAt === null && finalKinds.includes(kind))
    );
    return this.add(failed.map((message) => ({ ...message, dueAt: now, createdAt: now, tries: 1 }))).then(() =>
      failed.length
    );
  }

  list(limit: number): Promise<Message[]> {
    return Promise.resolve(this.#all().slice(0, limit));
  }

  backlog(): Promise<Backlog[]> {
    return Promise.resolve(
      [...new Set(this.#all().map(({ kind }) => kind))].sort().map((kind) => {
        const ofKind = this.#all().filter((message) => message.kind === kind);
        const failed = ofKind.filter(({ dueAt }) => dueAt === null).length;
        return { kind, waiting: ofKind.length - failed, failed };
      }),
    );
  }

  sweep(now: number): void {
    for (const { id, kind, createdAt } of this.#all()) {
      if (kind !== FOLLOW_UP && createdAt <= now - KEEP_FAILED_MS) this.#byId.delete(id);
    }
  }

  #update(id: string, fields: Partial<Message>): Promise<void> {
    const message = this.#byId.get(id);
    return this.add(message ? [{ ...message, ...fields }] : []);
  }

  #all(): Message[] {
    return [...this.#byId.values()].sort((a, b) => a.createdAt - b.createdAt);
  }
}
