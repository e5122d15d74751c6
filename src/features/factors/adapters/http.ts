import { factorRoutes } from "./api/factor_routes.ts";
import { stepRoutes } from "./api/step_routes.ts";
import { factorPages } from "./pages/factor_pages.tsx";
import { factorPageParts } from "./pages/parts.tsx";
import { stepPages } from "./pages/step_pages.tsx";
import type { AuthenticatorPorts } from "../application/ports.ts";
import type { HttpFeature } from "../../../adapters/http/app.ts";

export const http: HttpFeature<AuthenticatorPorts> = {
  routes: (services) => [stepRoutes, factorRoutes, stepPages, factorPages].flatMap((of) => of(services)),
  pages: factorPageParts,
};
