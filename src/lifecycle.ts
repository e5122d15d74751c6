import process from "node:process";
import { createLogger, describeError } from "./adapters/log/logger.ts";
import type { Configuration } from "./adapters/settings/configuration.ts";
import { runtimeWarnings } from "./adapters/settings/runtime.ts";
import { settingWarnings } from "./adapters/settings/settings.ts";
import { storePlace } from "./adapters/settings/store_place.ts";
import type { MigratedDatabase } from "./adapters/sql/migrate.ts";
import { systemClock } from "./adapters/time/system_clock.ts";
import { compose, type Composition } from "./compose.ts";
import { hasCode } from "./domain/errors.ts";
import { FEATURES } from "./features.ts";
import { openStorage } from "./storage.ts";
import { startUpkeep } from "./upkeep.ts";

export interface Instance extends Composition {
  storesDescription: string;
}

/**
 * Brings up a Baton on real stores, for the server and for an app that embeds it. A store that is down does not stop
 * it: requests get 503 until the store is back. A `SetupError` does.
 */
export async function startInstance({ settings, warnings }: Configuration): Promise<Instance> {
  const logger = createLogger({ level: settings.logLevel, pretty: process.stdout.isTTY === true, write: console.log });
  for (const warning of [...warnings, ...settingWarnings(settings), ...runtimeWarnings(process.versions.deno)]) {
    logger.log("warn", warning);
  }
  for (const line of FEATURES.flatMap((feature) => feature.announce?.(settings) ?? [])) logger.log("info", line);
  const storage = await openStorage(settings, systemClock);
  whenCreated(storage, () => logger.log("warn", `made a new database: ${storePlace(settings)}`));
  storage.database.onMigration(({ version, adds }) => logger.log("info", "migrated the database", { version, adds }));
  const composition = await compose(settings, storage, { clock: systemClock, logger });
  try {
    await storage.database.migrate();
    await composition.checkReady();
  } catch (error) {
    if (!hasCode(error, "unavailable")) {
      await composition.close();
      throw error;
    }
    logger.log("warn", "a store is unavailable; answering 503 until it is back", { cause: describeError(error.cause) });
  }
  composition.outboxWorker.keepPolling();
  const stopUpkeep = startUpkeep(composition, storage);
  return {
    ...composition,
    storesDescription: storage.description,
    async close(options) {
      await Promise.all([stopUpkeep(), composition.outboxWorker.stop(options?.timeoutMs)]);
      await composition.close();
    },
  };
}

/** A SQLite file is made on opening. Tables in a database that was there come with the first query, maybe much later. */
export function whenCreated(storage: { isNew: boolean; database: MigratedDatabase }, announce: () => void): void {
  if (storage.isNew) announce();
  else storage.database.onMigration(({ version }) => version === 1 && announce());
}
