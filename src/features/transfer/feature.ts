import type { Feature } from "../feature.ts";
import { clearAbandonedImports } from "./adapters/stores/abandoned_imports.ts";
import type { TransferPorts } from "./application/user_imports.ts";

/** Import and export of users. */
export const transfer: Feature<TransferPorts, TransferPorts> = {
  stores: {
    sql: (database, clock) => ({
      importStore: {
        open: async () => (await import("./adapters/stores/open_imports.ts")).openImports(database, clock),
        sweep: (now) => clearAbandonedImports(database, now),
      },
    }),
  },
  commands: () => import("./adapters/cli/commands.ts"),
  upkeep: ({ importStore, clock }) => () => importStore.sweep(clock.now()),
  texts: { en: () => import("./adapters/texts/en.ts"), ko: () => import("./adapters/texts/ko.ts") },
  auditTypes: ["users_imported", "users_exported"],
};
