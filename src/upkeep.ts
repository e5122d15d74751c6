import { clearInterval, setInterval } from "node:timers";
import { setTimeout as sleep } from "node:timers/promises";
import { describeError } from "./adapters/log/logger.ts";
import { deleteRevoked, sweep } from "./application/sessions/sweep.ts";
import type { Composition } from "./compose.ts";
import type { Storage } from "./storage.ts";

const SWEEP_EVERY_MS = 60_000;
/** How soon a sweep that was put off follows the next request. */
const TICK_MS = 10_000;

/**
 * Sweeps now, and every minute while requests come in. A quiet instance only reads the revocation log. Correctness needs
 * neither, so an instance that sleeps loses nothing. Gives the function that stops it.
 */
export function startUpkeep(
  { ports, settings, features, logger, outboxWorker, prepare }: Composition,
  storage: Storage,
): () => Promise<void> {
  let cursor: string | null = null;
  let [sweptAt, readAt] = [-Infinity, -Infinity];
  let running: Promise<void> | undefined;
  let indexing: Promise<void> | undefined;
  let stopped = false;
  const chores = features.flatMap((feature) =>
    feature.upkeep?.(ports, { settings, logger, isStopped: () => stopped }) ?? []
  );

  async function tend(): Promise<void> {
    // For a store that was down at the start.
    await prepare().catch(warn);
    const [now, isFirst] = [performance.now(), cursor === null];
    if (now - sweptAt >= SWEEP_EVERY_MS && !outboxWorker.isQuiet) {
      sweptAt = readAt = now;
      cursor = await sweep(ports, cursor);
      if (isFirst) { for (const warning of await storage.warnings()) logger.log("warn", warning); }
      await Promise.all(chores.map((chore) => chore().catch(warn)));
      indexing ??= index().catch(warn).finally(() => indexing = undefined);
    } else if (now - readAt >= SWEEP_EVERY_MS && !isFirst) {
      readAt = now;
      cursor = await deleteRevoked(ports, cursor);
    }
  }
  /** After an upgrade it can take minutes, and leaves the database to others between its steps. */
  async function index(): Promise<void> {
    while (!stopped && !await ports.users.updateIndex()) await sleep(20);
  }

  function warn(error: unknown): void {
    if (!stopped) logger.log("warn", "sweep failed", { cause: describeError(error) });
  }
  function tick(): void {
    running ??= tend().catch(warn).finally(() => running = undefined);
  }

  tick();
  const timer = setInterval(tick, TICK_MS).unref();
  return async () => {
    stopped = true;
    clearInterval(timer);
    await running;
    await indexing;
  };
}
