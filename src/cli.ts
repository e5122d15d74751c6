import { setTimeout as sleep } from "node:timers/promises";
import { runCommandLine } from "./adapters/cli/command_line.ts";
import type { CommandContext, Intent } from "./adapters/cli/context.ts";
import { runAndExit, tell } from "./adapters/cli/exit.ts";
import { createProgram } from "./adapters/cli/program.ts";
import { createLogger } from "./adapters/log/logger.ts";
import { readConfiguration } from "./adapters/settings/configuration.ts";
import { loadEnvironment } from "./adapters/settings/environment.ts";
import type { Settings } from "./adapters/settings/settings.ts";
import { storePlace } from "./adapters/settings/store_place.ts";
import type { MigratedDatabase } from "./adapters/sql/migrate.ts";
import { hasDatabase } from "./adapters/sqlite/data_directory.ts";
import { systemClock as clock } from "./adapters/time/system_clock.ts";
import { prepareKeys } from "./application/keys/manage_keys.ts";
import { compose } from "./compose.ts";
import { FEATURES } from "./features.ts";
import { auditTypesOf, textsOf } from "./features/feature.ts";
import { whenCreated } from "./lifecycle.ts";
import { serve } from "./serve.ts";
import { openEmptyStorage, openStorage, type Storage } from "./storage.ts";

/** No request is waiting, and the database may be on another continent. */
const TIMEOUTS = { deadlineMs: 60_000 };

async function loadSettings(): Promise<Settings> {
  const { settings, warnings } = await readConfiguration(loadEnvironment());
  warnings.forEach(tell);
  return settings;
}

async function open(intent: Intent): Promise<CommandContext> {
  const settings = await loadSettings();
  const storage = await storageFor(settings, intent);
  const logger = createLogger({ level: "warn", pretty: true, write: console.error });
  const { ports, close } = await compose(settings, storage, { clock, logger, isCommand: true });
  async function migrate(): Promise<number> {
    const version = await storage.database.migrate();
    await prepareKeys(ports);
    while (!await ports.users.updateIndex()) await sleep(10);
    (await storage.warnings()).forEach(tell);
    return version;
  }
  return { ports, settings, migrate, close };
}

/** Run in the wrong directory, a command must not succeed on an empty database without a word. */
async function storageFor(
  settings: Settings,
  { createsStore }: Intent,
): Promise<Storage & { database: MigratedDatabase }> {
  if (createsStore || settings.databaseUrl || hasDatabase(settings.dataDir)) {
    const storage = await openStorage(settings, clock, TIMEOUTS);
    whenCreated(storage, () => tell(`made a new database: ${storePlace(settings)}`));
    let isNew = false;
    storage.database.onMigration(({ version, adds }) => {
      if (!(isNew ||= version === 1)) tell(`migrated the database to schema version ${version}, which adds ${adds}`);
    });
    if (createsStore || await storage.database.exists()) return storage;
    await storage.close();
  }
  const advice = settings.databaseUrl ? "DATABASE_URL" : "the working directory and BATON_DATA_DIR";
  tell(`found no store in ${storePlace(settings)}, and made none. Check ${advice}.`);
  return openEmptyStorage(clock);
}

function version(): string {
  return JSON.parse(Deno.readTextFileSync(new URL("../package.json", import.meta.url))).version;
}

runAndExit(async () => {
  const host = {
    open,
    settings: loadSettings,
    serve: () => serve(loadEnvironment()),
    texts: (settings: Settings) => textsOf(FEATURES, settings),
    auditTypes: auditTypesOf(FEATURES),
  };
  const program = createProgram(host, await Promise.all(FEATURES.flatMap(({ commands }) => commands?.() ?? [])));
  return runCommandLine(program, Deno.args, version());
});
