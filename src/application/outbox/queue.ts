import type { User } from "../../domain/accounts/user.ts";
import type { Message, MessageKind } from "../../domain/outbox/message.ts";
import { userEvent } from "../../domain/outbox/user_event.ts";
import type { Needs } from "../ports/ports.ts";

export type QueuePorts = Needs<"outboxWorker" | "crypto" | "clock">;

/** A row for each of these kinds that someone receives. Give them to the write that they are about. */
export function messagesFor(ports: QueuePorts, kinds: MessageKind[], payload: object | undefined): Message[] {
  return payload
    ? kinds.filter((kind) => ports.outboxWorker.kinds.has(kind)).map((kind) => newMessage(ports, kind, payload))
    : [];
}

/** Due at once. */
export function newMessage({ crypto, clock }: Needs<"crypto" | "clock">, kind: MessageKind, payload: object): Message {
  const now = clock.now();
  const sealedPayload = crypto.seal(JSON.stringify(payload));
  return {
    id: `msg_${crypto.randomId()}`,
    kind,
    receiver: "",
    sealedPayload,
    createdAt: now,
    dueAt: now,
    tries: 0,
    lastError: null,
  };
}

export function eventMessages(ports: QueuePorts, before: User | null, after: User | null): Message[] {
  return messagesFor(ports, ["webhook", "event"], userEvent(before, after, ports.clock.now()));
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
