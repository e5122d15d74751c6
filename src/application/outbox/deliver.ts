import { type Message, type MessageKind, nextTry, Undeliverable } from "../../domain/outbox/message.ts";
import { escapeControls } from "../../domain/text.ts";
import type { Needs } from "../ports/ports.ts";

const BATCH_SIZE = 10;
const LEASE_MARGIN_MS = 2000;

/** Sends one kind of message. */
export interface Sender {
  /** `send` settles within this time. */
  timeoutMs: number;
  /** Its kind is not looked for until it has been opened. */
  isDormant?: boolean;
  send(payload: never, message: Message): Promise<void>;
}

export type DeliverPorts = Needs<"outbox" | "crypto" | "clock" | "monitor">;

/** Tries a batch of what is due, and gives its size. If this instance dies, the lease runs out and another goes on. */
export async function deliverBatch(ports: DeliverPorts, kind: MessageKind, sender: Sender): Promise<number> {
  const now = ports.clock.now();
  const leaseUntil = now + sender.timeoutMs + LEASE_MARGIN_MS;
  const messages = await ports.outbox.claim(kind, { now, leaseUntil, limit: BATCH_SIZE });
  await Promise.all(messages.map((message) => deliver(ports, message, sender)));
  return messages.length;
}

async function deliver(
  { outbox, crypto, clock, monitor }: DeliverPorts,
  message: Message,
  sender: Sender,
): Promise<void> {
  try {
    const payload = crypto.unseal(message.sealedPayload);
    // An instance that has the other secret may yet come by.
    if (payload === null) throw new Error("it was sealed under another BATON_SECRET");
    await sender.send(JSON.parse(payload) as never, message);
  } catch (error) {
    const dueAt = error instanceof Undeliverable ? null : nextTry(message, clock.now());
    const outcome = {
      dueAt,
      lastError: escapeControls(error instanceof Error ? error.message : String(error)).slice(0, 300),
    };
    monitor.deliveryFailed({ ...message, ...outcome });
    return outbox.release(message.id, outcome);
  }
  await outbox.remove(message.id);
}

/** By kind. One that is not set up is undefined. */
export type Senders = Partial<Record<MessageKind, Sender>>;
