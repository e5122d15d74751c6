import { Hono } from "hono";
import { adminRoutes } from "./api/admin.ts";
import { clientRoutes } from "./api/clients.ts";
import { discoveryRoutes } from "./api/discovery.ts";
import { factorRoutes } from "./api/factors.ts";
import { loginRoutes } from "./api/login.ts";
import { oauthRoutes } from "./api/oauth.ts";
import { openApiRoute } from "./api/openapi.ts";
import { ownAccountRoutes } from "./api/own_account.ts";
import { profileRoutes } from "./api/profile.ts";
import { serviceRoutes } from "./api/service.ts";
import { tokenRoutes } from "./api/tokens.ts";
import { verifyRoutes } from "./api/verify.ts";
import { homeRoute, pageRoutes } from "./pages/routes.ts";
import { dispatcher } from "./plumbing/dispatch.ts";
import { groupBy } from "./plumbing/group_by.ts";
import type { Services } from "./services.ts";

/** Every route, and no middleware: mounted in another app, it affects no path but its own. */
export function createApp(services: Services, { standalone }: { standalone: boolean }): Hono {
  const routes = [
    ...tokenRoutes(services),
    ...loginRoutes(services),
    ...ownAccountRoutes(services),
    ...factorRoutes(services),
    ...profileRoutes(services),
    ...verifyRoutes(services),
    ...adminRoutes(services),
    ...clientRoutes(services),
    ...oauthRoutes(services),
    ...discoveryRoutes(services),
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
