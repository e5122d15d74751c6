import { Hono } from "hono";
import { groupBy } from "../system/group_by.ts";
import { dispatcher } from "./dispatch.ts";
import { openApiRoute } from "./openapi.ts";
import { homeRoute, pageRoutes } from "./pages/routes.ts";
import { adminRoutes } from "./routes/admin.ts";
import { oauthRoutes } from "./routes/oauth.ts";
import { ownAccountRoutes } from "./routes/own_account.ts";
import { serviceRoutes } from "./routes/service.ts";
import { tokenRoutes } from "./routes/tokens.ts";
import { verifyRoute } from "./routes/verify.ts";
import type { Services } from "./services.ts";

/** Every route, and no middleware: mounted in another app, it affects no path but its own. */
export function createApp(services: Services, { standalone }: { standalone: boolean }): Hono {
  const routes = [
    ...tokenRoutes(services),
    ...ownAccountRoutes(services),
    verifyRoute(),
    ...adminRoutes(services),
    ...oauthRoutes(services),
    ...serviceRoutes(services),
    ...pageRoutes(services),
    // An app that mounts Baton at its root keeps its own home page.
    ...standalone ? [homeRoute(services)] : [],
  ];
  const app = new Hono();
  for (const [path, group] of groupBy([...routes, openApiRoute(services, routes)], ({ path }) => path)) {
    app.all(path, dispatcher(services, path, group));
  }
  return app.notFound(dispatcher(services, "(unknown)", []));
}
