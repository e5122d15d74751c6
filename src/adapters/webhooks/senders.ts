import { Buffer } from "node:buffer";
import { createHmac } from "node:crypto";
import type { Sender } from "../../application/outbox/deliver.ts";
import type { Clock } from "../../application/ports/clock.ts";
import type { OrganizationEvent } from "../../domain/accounts/membership.ts";
import type { UserEventPayload } from "../../domain/outbox/user_event.ts";
import { isoTime, type UserView } from "../json/records.ts";
import { withDeadline } from "../time/deadline.ts";
import { post, TIMEOUT_MS } from "./post.ts";

/** What an application is told. `id` stays the same when an event is sent again. */
export interface UserEvent {
  id: string;
  type: UserEventPayload["type"];
  timestamp: string;
  data: UserView;
}

export type BatonEvent = UserEvent | OrganizationEvent & { id: string; timestamp: string };

type Payload = UserEventPayload | OrganizationEvent & { at: number };

function bodyOf(payload: Payload): Omit<BatonEvent, "id"> {
  const data = "user" in payload ? { ...payload.user, createdAt: isoTime(payload.user.createdAt) } : payload.data;
  return { type: payload.type, timestamp: isoTime(payload.at), data };
}

/** By the Standard Webhooks specification, version 1. */
export function webhookSender({ url, secret }: { url: string; secret: string }, clock: Clock): Sender {
  const key = Buffer.from(secret.replace(/^whsec_/, ""), "base64");
  return {
    timeoutMs: TIMEOUT_MS,
    send(payload: Payload, { id }) {
      const body = JSON.stringify(bodyOf(payload));
      const seconds = String(Math.floor(clock.now() / 1000));
      const signature = createHmac("sha256", key).update(`${id}.${seconds}.${body}`).digest("base64");
      const headers = {
        "Content-Type": "application/json",
        "webhook-id": id,
        "webhook-timestamp": seconds,
        "webhook-signature": `v1,${signature}`,
      };
      return post(url, body, { headers, clock });
    },
  };
}

export function callbackSender(onEvent: (event: UserEvent) => unknown): Sender {
  return {
    timeoutMs: TIMEOUT_MS,
    async send(payload: Payload, { id }) {
      await withDeadline(Promise.resolve(onEvent({ id, ...bodyOf(payload) } as UserEvent)), TIMEOUT_MS);
    },
  };
}
