import type { Feature } from "../feature.ts";
import { outsideRoutes } from "./adapters/api/admin_routes.ts";
import { outsidePages } from "./adapters/pages/outside_pages.tsx";
import { outsidePageParts } from "./adapters/pages/parts.tsx";
import { OUTSIDE_TEXT } from "./adapters/pages/text.ts";
import { callbackUrl, createProviders } from "./adapters/providers/providers.ts";
import { accountsAsWaysIn } from "./application/link_accounts.ts";
import type { ProviderPorts } from "./application/ports.ts";

/** Logging in to Baton with an account at an outside provider. */
export const outside: Feature<ProviderPorts> = {
  ports: ({ settings }) => ({ providers: createProviders(settings) }),
  answers: (ports) => ({ wayInLists: [(user) => accountsAsWaysIn(ports, user)] }),
  announce: ({ providers, issuer }) =>
    providers.map(({ name, label }) => `register this callback address with ${label}: ${callbackUrl(issuer, name)}`),
  routes: (services) => [...outsideRoutes(services), ...outsidePages(services)],
  pages: outsidePageParts,
  texts: OUTSIDE_TEXT,
  commands: () => import("./adapters/commands.ts"),
};
