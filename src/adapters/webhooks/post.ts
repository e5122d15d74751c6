import type { Clock } from "../../application/ports/clock.ts";
import { Postponed, Undeliverable } from "../../domain/outbox/message.ts";
import { describeError } from "../log/logger.ts";

export const TIMEOUT_MS = 10_000;

/** Follows no redirect. No error repeats the URL, which may hold a key. */
export async function post(
  url: string,
  body: string,
  { headers, clock, finalStatuses = [] }: { headers: Record<string, string>; clock: Clock; finalStatuses?: number[] },
): Promise<void> {
  const init = { method: "POST", body, headers, redirect: "manual", signal: AbortSignal.timeout(TIMEOUT_MS) } as const;
  const response = await fetch(url, init).catch((error: unknown) => {
    throw new Error(describeError(error).replace(/https?:\/\/[^\s)]+/g, "the receiver"));
  });
  await response.body?.cancel();
  if (response.ok) return;
  const message = `the receiver answered ${response.status}`;
  if (finalStatuses.includes(response.status)) throw new Undeliverable(message);
  // RFC 9110 section 10.2.3.
  const retryAfter = response.headers.get("Retry-After") ?? "";
  const notBefore = /^\d+$/.test(retryAfter) ? clock.now() + Number(retryAfter) * 1000 : Date.parse(retryAfter);
  throw notBefore > clock.now() ? new Postponed(message, notBefore) : new Error(message);
}
