import type { Workplace } from "./adapters/cli/context.ts";
import { runAndExit } from "./adapters/cli/exit.ts";
import { createProgram } from "./adapters/cli/program.ts";
import { createLogger } from "./adapters/log/logger.ts";
import { loadEnvironment } from "./adapters/settings/environment.ts";
import { readSettings } from "./adapters/settings/settings.ts";
import { systemClock as clock } from "./adapters/time/system_clock.ts";
import { prepareKeys } from "./application/keys/manage_keys.ts";
import { compose, openStorage } from "./compose.ts";
import { serve } from "./serve.ts";

async function open(): Promise<Workplace> {
  const settings = readSettings(loadEnvironment());
  const storage = await openStorage(settings, clock, { deadlineMs: 60_000 });
  // Run in the wrong directory, a command would otherwise succeed on an empty database without a word.
  if (storage.isNew && Deno.stderr.isTerminal()) console.error(`baton: made a new database: ${storage.description}`);
  const logger = createLogger({ level: "warn", pretty: true, write: console.error });
  const { ports, close } = await compose(settings, storage, { clock, logger });
  async function migrate(): Promise<number> {
    const version = await storage.database.migrate();
    await prepareKeys(ports);
    return version;
  }
  return { ports, settings, migrate, openImports: storage.openImports, close };
}

function version(): string {
  return JSON.parse(Deno.readTextFileSync(new URL("../package.json", import.meta.url))).version;
}

runAndExit(() =>
  createProgram({ open, serve: () => serve(loadEnvironment()) }).version(version()).parseAsync(Deno.args, {
    from: "user",
  })
);
