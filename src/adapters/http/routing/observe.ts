import { describeError } from "../../log/logger.ts";
import { peerAddress } from "../plumbing/peer.ts";
import { ignoredFields } from "../plumbing/unknown_fields.ts";
import type { Exchange } from "./route.ts";
import type { Services } from "./services.ts";

/** Any other method counts as one, or a client could make series without end. */
const METHODS = new Set(["GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS"]);

/** Counts a request and, unless it is a quiet success, logs it under an id that the reply carries too. */
export function observe({ logger, metrics, callerOf }: Services, exchange: Exchange, response: Response): void {
  const { path, error } = exchange;
  const request = exchange.c.req.raw;
  const { status } = response;
  const method = METHODS.has(request.method) ? request.method : "OTHER";
  metrics?.request({ method, route: path, status }, performance.now() - exchange.startedAt);

  const reused = error?.code === "refresh_token_reused";
  const ignored = request.method === "GET" && exchange.route?.quiet ? undefined : ignoredFields(exchange.c);
  if (ignored) response.headers.set("Warning", `299 - "Unknown fields were ignored: ${ignored}"`);
  const level = status >= 500
    ? "error"
    : reused || ignored
    ? "warn"
    : exchange.route?.quiet && status < 400
    ? "debug"
    : "info";
  if (!logger.enabled(level)) return;
  const offeredId = request.headers.get("X-Request-Id") ?? "";
  const requestId = /^[\w-]{1,64}$/.test(offeredId) ? offeredId : crypto.randomUUID();
  response.headers.set("X-Request-Id", requestId);
  logger.log(level, "request", {
    requestId,
    method,
    route: path,
    status,
    code: error?.code,
    ignoredFields: ignored,
    durationMs: Math.round((performance.now() - exchange.startedAt) * 10) / 10,
    address: (exchange.caller ?? callerOf({ request, peer: peerAddress(exchange.c) })).address,
    cause: error?.cause === undefined ? undefined : describeError(error.cause),
    stack: status === 500 && error?.cause instanceof Error ? error.cause.stack : undefined,
  });
}
