import type { AppPorts } from "../apps/public.ts";
import type { Feature } from "../feature.ts";
import { deviceGrant, deviceRoute } from "./adapters/device_api.ts";
import { DeviceLead, devicePages } from "./adapters/device_pages.tsx";

/** The device flow, for command lines and other apps that have no browser at hand. It builds on `apps`. */
export const device: Feature<AppPorts> = {
  routes: (services) => [deviceRoute(services), ...devicePages(services)],
  pages: () => ({ loginLead: DeviceLead }),
  extendApps: deviceGrant,
  texts: { en: () => import("./adapters/texts/en.ts"), ko: () => import("./adapters/texts/ko.ts") },
};
