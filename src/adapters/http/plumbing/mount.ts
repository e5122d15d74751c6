import type { Context } from "hono";
import { basePath } from "hono/route";

/** Where an application has mounted the routes, with no slash at the end. */
export function mountOf(c: Context): string {
  // Baton's Hono cannot look into the context of an application's Hono 4, which has the same under this name.
  const { matchedRoutes } = c.req as { matchedRoutes?: { basePath?: string }[] };
  if (!matchedRoutes) return basePath(c).replace(/\/$/, "");
  const depth = (matchedRoutes[c.req.routeIndex]?.basePath ?? "").split("/").filter(Boolean).length;
  return new URL(c.req.url).pathname.split("/").slice(0, depth + 1).join("/");
}
