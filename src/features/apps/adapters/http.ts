import { clientRoutes } from "./api/client_routes.ts";
import { appRegistry } from "./api/registry.ts";
import { userInfoRoutes } from "./api/userinfo_routes.ts";
import { addressPages } from "./pages/address_pages.tsx";
import { adminAppPages } from "./pages/admin_app_pages.tsx";
import { appLogoutPages } from "./pages/app_logout_pages.tsx";
import { appPages } from "./pages/app_pages.tsx";
import { appPageParts } from "./pages/parts.tsx";
import type { AppPorts } from "../application/ports.ts";
import type { HttpFeature } from "../../../adapters/http/app.ts";

export const http: HttpFeature<AppPorts> = {
  routes: (services) =>
    [clientRoutes, userInfoRoutes, appPages, addressPages, appLogoutPages, adminAppPages].flatMap((of) => of(services)),
  apps: appRegistry,
  pages: appPageParts,
};
