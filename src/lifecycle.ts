import process from "node:process";
import { setInterval } from "node:timers";
import { createLogger, describeError, type Logger } from "./adapters/log/logger.ts";
import { type Settings, settingWarnings } from "./adapters/settings/settings.ts";
import { systemClock } from "./adapters/time/system_clock.ts";
import { sweep } from "./application/sessions/sweep.ts";
import { compose, type Composition, openStorage, type Storage } from "./compose.ts";
import { hasCode } from "./domain/errors.ts";

const SWEEP_EVERY_MS = 60_000;

export interface Instance extends Composition {
  storesDescription: string;
}

/**
 * Brings up a Baton on real stores, for the server and for an app that embeds it. A store that is down does not stop
 * it: requests get 503 until the store is back. A `SetupError` does.
 */
export async function startInstance(settings: Settings): Promise<Instance> {
  const logger = createLogger({ level: settings.logLevel, pretty: process.stdout.isTTY === true, write: console.log });
  for (const warning of settingWarnings(settings)) logger.log("warn", warning);
  const storage = await openStorage(settings, systemClock);
  const composition = await compose(settings, storage, { clock: systemClock, logger });
  try {
    await composition.checkReady();
  } catch (error) {
    if (!hasCode(error, "unavailable")) {
      await composition.close();
      throw error;
    }
    logger.log("warn", "a store is unavailable; answering 503 until it is back", { cause: describeError(error.cause) });
  }
  const stopUpkeep = startUpkeep(composition, storage, logger);
  return {
    ...composition,
    storesDescription: storage.description,
    async close() {
      await stopUpkeep();
      await composition.close();
    },
  };
}

/** Sweeps now and every minute. Correctness needs neither, so an instance that sleeps loses nothing. */
function startUpkeep({ ports }: Composition, storage: Storage, logger: Logger): () => Promise<void> {
  let cursor: string | null = null;
  let running: Promise<void> | undefined;
  let stopped = false;

  async function tend(): Promise<void> {
    const isFirst = cursor === null;
    cursor = await sweep(ports, cursor);
    if (isFirst) { for (const warning of await storage.warnings()) logger.log("warn", warning); }
  }

  function tick(): void {
    running ??= tend().catch((error: unknown) => {
      if (!stopped) logger.log("warn", "sweep failed", { cause: describeError(error) });
    }).finally(() => running = undefined);
  }

  tick();
  const timer = setInterval(tick, SWEEP_EVERY_MS).unref();
  return async () => {
    stopped = true;
    clearInterval(timer);
    await running;
  };
}
