import type { Feature } from "../feature.ts";
import { outsideRoutes } from "./adapters/api/admin_routes.ts";
import { outsidePages } from "./adapters/pages/outside_pages.tsx";
import { outsidePageParts } from "./adapters/pages/parts.tsx";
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
  texts: { en: () => import("./adapters/texts/en.ts"), ko: () => import("./adapters/texts/ko.ts") },
  auditTypes: ["link_changed"],
  commands: () => import("./adapters/commands.ts"),
};
