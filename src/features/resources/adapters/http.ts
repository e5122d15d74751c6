import type { AppPorts } from "../../apps/public.ts";
import { registerRoute } from "./register_route.ts";
import { takesGuests } from "../application/guests.ts";
import type { ResourcePorts } from "../application/ports.ts";
import type { HttpFeature } from "../../../adapters/http/app.ts";

export const http: HttpFeature<AppPorts & ResourcePorts> = {
  routes: (services) => takesGuests(services.settings) ? [registerRoute(services)] : [],
  extendApps: ({ settings }) => ({
    metadata: takesGuests(settings)
      ? {
        registration_endpoint: `${settings.issuer}/oauth/register`,
        ...settings.appDocumentHosts.length > 0 && { client_id_metadata_document_supported: true },
      }
      : {},
  }),
};
