import { isLoopback } from "../../domain/url.ts";
import type { Feature } from "../feature.ts";
import type { AppPorts } from "../apps/public.ts";
import { memoryGuestStore, sqlGuestStore } from "./adapters/guest_stores.ts";
import { guestsOf, sweepGuests, takesGuests } from "./application/guests.ts";
import type { GuestPorts, GuestStores, ResourcePorts } from "./application/ports.ts";

/** APIs and MCP servers that apps are granted access to, and the apps that nobody registered. It builds on `apps`. */
export const resources: Feature<AppPorts & ResourcePorts, GuestStores, ResourcePorts> = {
  stores: {
    sql: (database) => ({ guestApps: sqlGuestStore(database) }),
    memory: () => ({ guestApps: memoryGuestStore() }),
  },
  ports: ({ settings, core }) => ({
    resources: settings.resources,
    guests: guestsOf(core as GuestPorts),
    documents: {
      allows: ({ host, hostname }) =>
        settings.appDocumentHosts.some((listed) => listed === host || listed === hostname),
      read: async (url) =>
        (await import("./adapters/fetch_document.ts")).fetchDocument(url, {
          isLocal: isLoopback(new URL(settings.issuer)),
        }),
    },
  }),
  http: () => import("./adapters/http.ts"),
  upkeep: (ports) => async () => void (takesGuests(ports) && await sweepGuests(ports)),
};
