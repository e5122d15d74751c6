import type { Workplace } from "./adapters/cli/context.ts";
import { runAndExit } from "./adapters/cli/exit.ts";
import { createProgram } from "./adapters/cli/program.ts";
import { loadEnvironment } from "./adapters/settings/environment.ts";
import { readSettings } from "./adapters/settings/settings.ts";
import { systemClock as clock } from "./adapters/system/clock.ts";
import { createLogger } from "./adapters/system/logger.ts";
import { prepareKeys } from "./application/manage_keys.ts";
import type { UserImports } from "./application/ports/user_imports.ts";
import { compose, openStorage } from "./compose.ts";
import { serve } from "./serve.ts";

async function open(): Promise<Workplace> {
  const settings = readSettings(loadEnvironment());
  const storage = await openStorage(settings, clock);
  const logger = createLogger({ level: "warn", pretty: true, write: console.error });
  const { ports, close } = await compose(settings, storage, { clock, logger });
  async function migrate(): Promise<number> {
    const version = await storage.database.migrate();
    await prepareKeys(ports);
    return version;
  }
  async function openImports(): Promise<UserImports> {
    const openOn = settings.databaseUrl
      ? (await import("./adapters/postgres/user_imports.ts")).openPostgresImports
      : (await import("./adapters/sqlite/user_imports.ts")).openSqliteImports;
    return openOn(storage.database, clock);
  }
  return { ports, settings, migrate, openImports, close };
}

runAndExit(() =>
  createProgram({ open, serve: () => serve(loadEnvironment()) }).parseAsync(Deno.args, { from: "user" })
);
