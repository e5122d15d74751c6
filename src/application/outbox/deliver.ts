import {
  type Message,
  type MessageKind,
  nextTry,
  Postponed,
  RETRY_FOR_MS,
  Undeliverable,
} from "../../domain/outbox/message.ts";
import { escapeControls } from "../../domain/text.ts";
import type { Queue } from "../ports/outbox_store.ts";
import type { Needs } from "../ports/ports.ts";

const LEASE_MARGIN_MS = 2000;

/** Sends one kind of message. */
export interface Sender {
  /** `send` settles within this time. */
  timeoutMs: number;
  /** In place of a wait that grows with each try. Such a message is never given up. */
  retryAfterMs?: number;
  /** One that was given up could do harm later, and is not sent again even on request. */
  staysGivenUp?: boolean;
  /** An error that has a `userId` is shown on the admins' page about that user. */
  send(payload: never, message: Message): Promise<void>;
}

export type DeliverPorts = Needs<"outbox" | "crypto" | "clock" | "monitor">;

/** Takes messages that are due. If this instance dies, the lease runs out and another goes on. */
export function lease(
  { outbox, clock }: DeliverPorts,
  queue: Queue,
  { sender, limit }: { sender: Sender; limit: number },
): Promise<Message[]> {
  const now = clock.now();
  return outbox.claim(queue, { now, leaseUntil: now + sender.timeoutMs + LEASE_MARGIN_MS, limit });
}

/** Tries a message that was leased. False if that has failed. */
export async function deliver(
  { outbox, crypto, clock, monitor }: DeliverPorts,
  message: Message,
  sender: Sender,
): Promise<boolean> {
  try {
    const payload = crypto.unseal(message.sealedPayload);
    // An instance that has the other secret may yet come by.
    if (payload === null) throw new Error("it was sealed under another BATON_SECRET");
    await sender.send(JSON.parse(payload) as never, message);
  } catch (error) {
    const dueAt = retryTime(message, { error, sender, now: clock.now() });
    const outcome = {
      dueAt,
      lastError: escapeControls(error instanceof Error ? error.message : String(error)).slice(0, 300),
    };
    monitor.deliveryFailed({ ...message, ...outcome });
    await outbox.release(message.id, { ...outcome, userId: (error as { userId?: string } | null)?.userId });
    return false;
  }
  await outbox.remove(message.id);
  return true;
}

function retryTime(
  message: Message,
  { error, sender, now }: { error: unknown; sender: Sender; now: number },
): number | null {
  if (sender.retryAfterMs !== undefined) return now + sender.retryAfterMs;
  const usual = error instanceof Undeliverable ? null : nextTry(message, now);
  if (usual === null) return null;
  return error instanceof Postponed
    ? Math.max(usual, Math.min(error.notBefore, message.createdAt + RETRY_FOR_MS))
    : usual;
}

/** By kind. One that is not set up is undefined. */
export type Senders = Partial<Record<MessageKind, Sender>>;
