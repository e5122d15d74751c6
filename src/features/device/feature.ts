import type { AppPorts } from "../apps/public.ts";
import type { Feature } from "../feature.ts";

/** The device flow, for command lines and other apps that have no browser at hand. It builds on `apps`. */
export const device: Feature<AppPorts> = {
  http: () => import("./adapters/http.ts"),
  texts: { en: () => import("./adapters/texts/en.ts"), ko: () => import("./adapters/texts/ko.ts") },
};
