import { MemoryKeyStore } from "../../adapters/memory/key_store.ts";
import { policyOf } from "../../adapters/settings/settings.ts";
import { SqlKeyStore } from "../../adapters/sql/key_store.ts";
import type { Feature } from "../feature.ts";
import { createIdTokens } from "./adapters/id_tokens.ts";
import { declaredApps } from "./adapters/json/declared_apps.ts";
import { logoutSender } from "./adapters/logout_sender.ts";
import { MemoryClientStore } from "./adapters/stores/memory_clients.ts";
import { SqlClientStore } from "./adapters/stores/sql_clients.ts";
import { declareClients } from "./application/declare_clients.ts";
import { appsAsDependents } from "./application/logout_notices.ts";
import { type AppPorts, type AppStores, idKeySet } from "./application/ports.ts";

/** OpenID Connect: apps that log their users in with Baton. */
export const apps: Feature<AppPorts, AppStores> = {
  stores: {
    sql: (database) => ({
      clients: new SqlClientStore(database),
      idKeys: new SqlKeyStore(database, "baton_id_keys"),
      eddsaIdKeys: new SqlKeyStore(database, "baton_eddsa_id_keys"),
    }),
    memory: ({ outbox }) => ({
      clients: new MemoryClientStore(outbox),
      idKeys: new MemoryKeyStore(),
      eddsaIdKeys: new MemoryKeyStore(),
    }),
  },
  ports: ({ settings, logger, stores, addKeySet }) => ({
    resources: [],
    guests: undefined,
    logRefusal: (client, reason) =>
      logger.log("info", "app refused", { app: client?.name, clientId: client?.clientId, reason }),
    idTokens: createIdTokens(
      { RS256: addKeySet(idKeySet(stores)), EdDSA: addKeySet(idKeySet(stores, "EdDSA")) },
      policyOf(settings),
    ),
  }),
  prepare(ports, { settings, logger }) {
    const declared = settings.apps && declaredApps(ports, settings.apps);
    return async () => {
      if (declared) return await declareClients(ports, declared);
      // A setting that has gone missing must not cost every user their grants.
      if ((await ports.clients.list()).some(({ isDeclared }) => isDeclared)) {
        logger.log(
          "warn",
          "BATON_APPS is not set, so the apps that it declared stay as they are. To remove them, set it to {}.",
        );
      }
    };
  },
  answers: (ports) => ({ dependents: [appsAsDependents(ports)] }),
  senders: (ports) => ({ logout: logoutSender(ports) }),
  http: () => import("./adapters/http.ts"),
  texts: { en: () => import("./adapters/texts/en.ts"), ko: () => import("./adapters/texts/ko.ts") },
  auditTypes: ["app_login", "client_changed", "app_refused"],
  commands: () => import("./adapters/commands.ts"),
};
