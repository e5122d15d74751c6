import { Hono } from "hono";
import { adminRoutes } from "./api/admin.ts";
import { discoveryRoutes } from "./api/discovery.ts";
import type { AppExtension, AppRegistry } from "./api/grant_types.ts";
import { loginRoutes } from "./api/login.ts";
import { oauthRoutes } from "./api/oauth.ts";
import { openApiRoute } from "./api/openapi.ts";
import { ownAccountRoutes } from "./api/own_account.ts";
import { profileRoutes } from "./api/profile.ts";
import { serviceRoutes } from "./api/service.ts";
import { signupRoute } from "./api/signup.ts";
import { tokenRoutes } from "./api/tokens.ts";
import { verifyRoutes } from "./api/verify.ts";
import { homeRoute, pageRoutes, slashRoute } from "./pages/routes.ts";
import type { PageParts, PageServices } from "./pages/shell/visit.ts";
import { groupBy } from "./plumbing/group_by.ts";
import { dispatcher } from "./routing/dispatch.ts";
import type { Route } from "./routing/route.ts";
import type { Services } from "./routing/services.ts";
import { meRoute } from "./api/me.ts";

/** What a feature adds to the HTTP adapter. `Own` is its ports. */
export interface HttpFeature<Own = unknown> {
  routes?(services: PageServices<Own>): Route[];
  pages?(services: Services<Own>): PageParts;
  /** For the one feature that registers apps. */
  apps?(services: Services<Own>): AppRegistry;
  extendApps?(services: Services<Own>): AppExtension;
}

/** Every route, and no middleware: mounted in another app, it affects no path but its own. */
export async function createApp(
  base: Services,
  { standalone, ...given }: { features: readonly { http?(): Promise<{ http: HttpFeature }> }[]; standalone: boolean },
): Promise<Hono> {
  const features = await Promise.all(given.features.map(async (feature) => (await feature.http?.())?.http ?? {}));
  const services = { ...base, parts: features.flatMap((feature) => feature.pages?.(base) ?? []) };
  const registry = features.find((feature) => feature.apps)?.apps?.(base);
  const apps = registry && features.map((feature) => feature.extendApps?.(base)).reduce<AppRegistry>((all, more) => ({
    ...all,
    grantTypes: { ...all.grantTypes, ...more?.grantTypes },
    metadata: { ...all.metadata, ...more?.metadata },
  }), registry);
  const routes = [
    signupRoute(services),
    ...tokenRoutes(services),
    ...loginRoutes(services),
    meRoute(services),
    ...ownAccountRoutes(services),
    ...profileRoutes(services),
    ...verifyRoutes(services),
    ...adminRoutes(services),
    ...oauthRoutes(services, apps),
    ...discoveryRoutes(services, apps),
    ...serviceRoutes(services),
    ...pageRoutes(services),
    ...features.flatMap((feature) => feature.routes?.(services) ?? []),
    // An app that mounts Baton at its root keeps its own home page.
    ...standalone ? [homeRoute(services)] : [],
  ];
  const app = new Hono();
  for (const [path, group] of groupBy([...routes, openApiRoute(services, routes)], ({ path }) => path)) {
    app.all(path, dispatcher(services, path, group));
  }
  const unknown = dispatcher(services, "(unknown)", []);
  const slashed = dispatcher(services, "(slash)", [slashRoute(services)]);
  const pages = new Set(routes.filter(({ isPage }) => isPage).map(({ path }) => `${path}/`));
  return app.notFound((c) => (pages.has(c.req.path) ? slashed : unknown)(c));
}
