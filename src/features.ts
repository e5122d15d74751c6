import { apps } from "./features/apps/feature.ts";
import { deviceBinding } from "./features/device_binding/feature.ts";
import { factors } from "./features/factors/feature.ts";
import { apiKeys } from "./features/api_keys/feature.ts";
import { device } from "./features/device/feature.ts";
import type { Feature } from "./features/feature.ts";
import { mail } from "./features/mail/feature.ts";
import { organizations } from "./features/organizations/feature.ts";
import { outside } from "./features/outside/feature.ts";
import { resources } from "./features/resources/feature.ts";
import { transfer } from "./features/transfer/feature.ts";

/** The only list of them. To remove one, delete its two lines here and its folder. Cards appear in this order. */
// deno-fmt-ignore
export const FEATURES: readonly Feature[] = [
  mail,
  factors,
  organizations,
  apps,
  resources,
  device,
  apiKeys,
  deviceBinding,
  outside,
  transfer,
];
