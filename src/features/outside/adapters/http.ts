import { outsideRoutes } from "./api/admin_routes.ts";
import { outsidePages } from "./pages/outside_pages.tsx";
import { outsidePageParts } from "./pages/parts.tsx";
import type { ProviderPorts } from "../application/ports.ts";
import type { HttpFeature } from "../../../adapters/http/app.ts";

export const http: HttpFeature<ProviderPorts> = {
  routes: (services) => [...outsideRoutes(services), ...outsidePages(services)],
  pages: outsidePageParts,
};
