import { Hono } from "hono";
import { loginRoutes } from "./api/login.ts";
import { serviceRoutes } from "./api/service.ts";
import { tokenRoutes } from "./api/tokens.ts";
import { verifyRoutes } from "./api/verify.ts";
import { dispatcher } from "./routing/dispatch.ts";
import type { Services } from "./routing/services.ts";
import { meRoute } from "./api/me.ts";

/**
 * What a server starts with: the routes that open, check, renew and end a session, and those that a host probes. Any
 * other request goes to the app that `loadWhole` gives, so that the pages and the features cost nothing until then.
 */
export function createSessionApp(services: Services, loadWhole: () => Promise<Hono>): Hono {
  const app = new Hono();
  for (const route of [tokenRoutes, loginRoutes, meRoute, verifyRoutes, serviceRoutes].flatMap((of) => of(services))) {
    app.on(route.method, route.path, dispatcher(services, route.path, [route]));
  }
  return app.notFound(async (c) => (await loadWhole()).fetch(c.req.raw, c.env));
}
