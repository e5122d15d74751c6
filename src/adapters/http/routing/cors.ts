import type { Origins } from "../guard/origins.ts";
import type { Exchange } from "./route.ts";

const EXPOSED =
  "Authorization, X-Refresh-Token, X-Refresh-Expires-In, WWW-Authenticate, Retry-After, X-Request-Id, ETag, DPoP-Nonce";
const OWN_HEADERS = "Authorization, Content-Type, X-Refresh-Token, X-Refresh-Retry-Key";

/** Not Hono's middleware: a route with any middleware leaves Hono's fast path, and most requests have no Origin. */
export function addCorsHeaders(response: Response, { c, anyOrigin }: Exchange, origins: Origins): void {
  const request = c.req.raw;
  const origin = request.headers.get("Origin");
  if (origin === null) return;
  const { headers } = response;
  if (headers.has("Access-Control-Allow-Origin")) return;
  headers.append("Vary", "Origin");
  const isAllowed = origins.allows(origin);
  if (!isAllowed && !anyOrigin) return;
  headers.set("Access-Control-Allow-Origin", isAllowed ? origin : "*");
  if (isAllowed) headers.set("Access-Control-Allow-Credentials", "true");
  headers.set("Access-Control-Expose-Headers", EXPOSED);
  if (!isPreflight(request)) return;
  headers.set("Access-Control-Allow-Methods", "GET, POST, PUT, PATCH, DELETE");
  // Tracing libraries add headers of their own, and an allowed origin is trusted with the cookies anyway.
  const asked = request.headers.get("Access-Control-Request-Headers");
  headers.set("Access-Control-Allow-Headers", asked ? `${OWN_HEADERS}, ${asked}` : OWN_HEADERS);
  headers.append("Vary", "Access-Control-Request-Headers");
  headers.set("Access-Control-Max-Age", "600");
}

export function isPreflight(request: Request): boolean {
  return request.method === "OPTIONS" && request.headers.has("Access-Control-Request-Method");
}
