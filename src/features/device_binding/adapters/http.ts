import { bindingRoutes } from "./binding_routes.ts";
import type { BindingPorts } from "../application/ports.ts";
import type { HttpFeature } from "../../../adapters/http/app.ts";

export const http: HttpFeature<BindingPorts> = {
  routes: bindingRoutes,
};
