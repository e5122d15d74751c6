import type { Feature } from "../feature.ts";
import { callbackUrl, createProviders } from "./adapters/providers/providers.ts";
import { accountsAsWaysIn } from "./application/link_accounts.ts";
import type { ProviderPorts } from "./application/ports.ts";

/** Logging in to Baton with an account at an outside provider. */
export const outside: Feature<ProviderPorts> = {
  ports: ({ settings }) => ({ providers: createProviders(settings) }),
  answers: (ports) => ({ wayInLists: [(user) => accountsAsWaysIn(ports, user)] }),
  announce: ({ providers, issuer }) =>
    providers.map(({ name, label }) => `register this callback address with ${label}: ${callbackUrl(issuer, name)}`),
  http: () => import("./adapters/http.ts"),
  texts: { en: () => import("./adapters/texts/en.ts"), ko: () => import("./adapters/texts/ko.ts") },
  auditTypes: ["link_changed"],
  commands: () => import("./adapters/commands.ts"),
};
