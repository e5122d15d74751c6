import { FOLLOW_UP, type FollowUp, Unfinished } from "../../domain/outbox/follow_up.ts";
import type { Message } from "../../domain/outbox/message.ts";
import type { Needs } from "../ports/ports.ts";
import { newMessage, type QueuePorts } from "./queue.ts";

export type FollowUpPorts = Needs<"outbox" | "audit"> & QueuePorts;

/** How long other instances leave a follow-up to the request that made it. */
export const FOLLOW_UP_LEASE_MS = 5000;

/** Give `message` to the write that it follows from, and then `finishNow` this. */
export interface Planned {
  followUp: FollowUp;
  message: Message;
}

export function plan(ports: Needs<"crypto" | "clock">, parts: Partial<FollowUp>): Planned {
  const followUp = { at: ports.clock.now(), ...parts };
  const message = newMessage(ports, FOLLOW_UP, followUp);
  return { followUp, message: { ...message, dueAt: message.createdAt + FOLLOW_UP_LEASE_MS } };
}

/**
 * Carries out a follow-up that is stored, and takes it out of the outbox. It fails, with `Unfinished`, only if `ending`
 * does: the caller must not be told that tokens are dead while they are not.
 */
export async function finishNow(
  ports: FollowUpPorts,
  { followUp, message }: Planned,
  { ending, tidying }: { ending?(): Promise<void>; tidying?(): Promise<void> } = {},
): Promise<void> {
  const isRepeat = ports.clock.now() >= message.dueAt!;
  const steps = await Promise.allSettled([ending?.(), tidying?.(), writeRecords(ports, followUp, { isRepeat })]);
  if (steps.every(({ status }) => status === "fulfilled")) return ports.outbox.remove(message.id).catch(() => {});
  handOver(ports, message);
  if (steps[0].status === "rejected") throw new Unfinished(steps[0].reason);
}

/** Ends the request's lease early. The reply does not wait for that, since a store has just failed. */
function handOver({ outbox, outboxWorker, clock }: FollowUpPorts, { id }: Message): void {
  outbox.release(id, { dueAt: clock.now(), lastError: null }).then(() => outboxWorker.wake(), () => {});
}

export async function writeRecords(
  { audit }: Needs<"audit">,
  { records = [] }: FollowUp,
  options: { isRepeat: boolean },
): Promise<void> {
  for (const record of records) await audit.append(record, options);
}
