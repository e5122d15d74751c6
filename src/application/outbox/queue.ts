import type { User } from "../../domain/accounts/user.ts";
import type { Message, MessageKind } from "../../domain/outbox/message.ts";
import { userEvent } from "../../domain/outbox/user_event.ts";
import type { Needs } from "../ports/ports.ts";

export type QueuePorts = Needs<"outboxWorker" | "crypto" | "clock">;

/** A row for each of these kinds that someone receives. Give them to the write that they are about. */
export function messagesFor(
  { outboxWorker, crypto, clock }: QueuePorts,
  kinds: MessageKind[],
  payload: object | undefined,
): Message[] {
  const now = clock.now();
  return kinds.filter((kind) => payload && outboxWorker.kinds.has(kind)).map((kind) => ({
    id: `msg_${crypto.randomId()}`,
    kind,
    sealedPayload: crypto.seal(JSON.stringify(payload)),
    createdAt: now,
    dueAt: now,
    tries: 0,
    lastError: null,
  }));
}

export function eventMessages(ports: QueuePorts, before: User | null, after: User | null): Message[] {
  return ports.outboxWorker.kinds.size === 0
    ? []
    : messagesFor(ports, ["webhook", "event"], userEvent(before, after, ports.clock.now()));
}

/** For messages that are about no write. */
export async function enqueue(
  { outbox, outboxWorker }: Needs<"outbox" | "outboxWorker">,
  messages: Message[],
): Promise<void> {
  if (messages.length === 0) return;
  await outbox.add(messages);
  outboxWorker.wake();
}
