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
  texts: {
    en: { events: { users_imported: "Users imported", users_exported: "Users exported" } },
    ko: {
      events: { users_imported: "사용자 가져오기", users_exported: "사용자 내보내기" },
      details: {
        "* imported, * skipped": "*명 가져옴, *명 건너뜀",
        "* exported": "*명 내보냄",
        "broke off after at most *": "최대 *명까지 내보낸 뒤 중단됨",
      },
    },
  },
};
