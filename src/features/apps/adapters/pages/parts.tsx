import type { PageParts } from "../../../../adapters/http/pages/shell/visit.ts";
import type { Services } from "../../../../adapters/http/routing/services.ts";
import { heldApps } from "../../application/own_apps.ts";
import type { AppPorts } from "../../application/ports.ts";
import { appText } from "../texts/text.ts";
import { appDestinationOf, askingApp } from "./app_request.ts";
import { HeldApps } from "./views.tsx";

export function appPageParts({ ports }: Services<AppPorts>): PageParts {
  return {
    menu: (visit) => [["/admin/apps", appText(visit).title]],
    destinationOf: appDestinationOf,
    async loginLead({ visit }) {
      const client = await askingApp(ports, visit);
      const app = client && (client.guest ? client.guest.host ?? appText(visit).someApp : client.name);
      return app && <p class="muted">{appText(visit).loginLead({ app })}</p>;
    },
    accessCards: async ({ visit, user, path }) => <HeldApps {...{ visit, path }} apps={await heldApps(ports, user)} />,
  };
}
