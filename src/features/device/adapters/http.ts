import type { AppPorts } from "../../apps/public.ts";
import { deviceGrant, deviceRoute } from "./device_api.ts";
import { DeviceLead, devicePages } from "./device_pages.tsx";
import type { HttpFeature } from "../../../adapters/http/app.ts";

export const http: HttpFeature<AppPorts> = {
  routes: (services) => [deviceRoute(services), ...devicePages(services)],
  pages: () => ({ loginLead: DeviceLead }),
  extendApps: deviceGrant,
};
