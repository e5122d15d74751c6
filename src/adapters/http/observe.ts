import type { Caller } from "../../domain/caller.ts";
import type { BatonError } from "../../domain/errors.ts";
import { describeError } from "../system/logger.ts";
import type { Backend } from "./services.ts";

export interface Exchange {
  request: Request;
  response: Response;
  /** The route's pattern. The URL itself is never logged, since a reset link holds a token. */
  path: string;
  quiet: boolean | undefined;
  caller: Caller;
  error: BatonError | undefined;
  startedAt: number;
}

/** Any other method counts as one, or a client could make series without end. */
const METHODS = new Set(["GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS"]);

/** Counts a request and, unless it is a quiet success, logs it under an id that the reply carries too. */
export function observe({ logger, metrics }: Backend, exchange: Exchange): void {
  const { request, response, path, error } = exchange;
  const { status } = response;
  const method = METHODS.has(request.method) ? request.method : "OTHER";
  const durationMs = performance.now() - exchange.startedAt;
  metrics?.request({ method, route: path, status }, durationMs);

  const reused = error?.code === "refresh_token_reused";
  const level = status >= 500 ? "error" : reused ? "warn" : exchange.quiet && status < 400 ? "debug" : "info";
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
    durationMs: Math.round(durationMs * 10) / 10,
    address: exchange.caller.address,
    cause: error?.cause === undefined ? undefined : describeError(error.cause),
    stack: status === 500 && error?.cause instanceof Error ? error.cause.stack : undefined,
  });
}
