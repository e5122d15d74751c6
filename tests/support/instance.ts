import { hash } from "node:crypto";
import { createLogger } from "../../src/adapters/log/logger.ts";
import { FakeClock } from "../../src/adapters/memory/fake_clock.ts";
import type { SettingOptions } from "../../src/adapters/settings/options.ts";
import { readSettings } from "../../src/adapters/settings/settings.ts";
import type { Passwords } from "../../src/application/ports/passwords.ts";
import type { Stores } from "../../src/application/ports/ports.ts";
import { compose } from "../../src/compose.ts";
import type { Feature } from "../../src/features/feature.ts";
import { allMemoryStores } from "../../src/memory_storage.ts";
import { embed } from "../../src/sdk/embedding/embedded.ts";
import { openStorage } from "../../src/storage.ts";
import { Api, PASSWORD } from "./api.ts";
import { SECRET } from "./service.ts";

export const SECOND = 1000;
export const MINUTE = 60 * SECOND;
export const DAY = 24 * 60 * MINUTE;

type Shared = { clock?: FakeClock; stores?: Stores; features?: readonly Feature[] };

export type Instance = Awaited<ReturnType<typeof instance>>;

/** Even at its lowest cost, bcrypt would be most of the time of tests that are not about it. */
function quickHashes(real: Passwords): Passwords {
  const digest = (password: string) => hash("sha256", password.normalize("NFC"));
  return {
    hash: (password) => Promise.resolve(digest(password)),
    verify: (password, stored) => Promise.resolve(digest(password) === stored),
    upgrade: () => Promise.resolve(null),
    common: real.common,
  };
}

/**
 * A Baton in process, on memory stores and a fake clock, with its ports and its log laid open. It uses bcrypt only if
 * given a `bcryptCost`.
 */
export async function instance(
  options: SettingOptions = {},
  shared: Shared = {},
) {
  const composition = await composed(options, shared);
  const { clock, stores, log } = composition;
  await composition.checkReady();
  const baton = await embed(composition);
  const api = Api.of(baton.routes);

  async function admin(username = "root") {
    await baton.createUser({ username, password: PASSWORD, roles: ["admin"] });
    return await api.session(username);
  }
  return {
    api,
    baton,
    clock,
    stores,
    ports: composition.ports,
    log,
    admin,
    flush: () => composition.outboxWorker.flush(),
  };
}

/** The same with no feature. */
export function coreInstance(...[options, shared]: Parameters<typeof instance>) {
  return instance(options, { ...shared, features: [] });
}

/** A Baton in process on real stores. */
export async function instanceOn(options: SettingOptions, clock = new FakeClock()) {
  const storage = await openStorage(readSettings({}, { secret: SECRET, ...options }), clock);
  const baton = await instance(options, { clock, stores: storage.stores }).catch(async (error) => {
    await storage.close();
    throw error;
  });
  return { ...baton, storage, [Symbol.asyncDispose]: storage.close };
}

/** Calls `before` ahead of every store call, which may hold the call back or make it fail. */
export function intercepted(stores: Stores, before: (call: string) => unknown): Stores {
  return Object.fromEntries(
    Object.entries(stores).map(([name, store]) => [
      name,
      new Proxy(store, {
        get: (target, method: string) => async (...args: unknown[]) => {
          await before(`${name}.${method}`);
          return await target[method](...args);
        },
      }),
    ]),
  ) as unknown as Stores;
}

/** The same before it has touched a store. */
export async function composed(options: SettingOptions, shared: Shared) {
  const clock = shared.clock ?? new FakeClock();
  const stores = shared.stores ?? allMemoryStores(clock);
  const settings = readSettings({}, { bcryptCost: 4, secret: SECRET, ...options });
  const log: string[] = [];
  const logger = createLogger({ level: settings.logLevel, pretty: false, write: (line) => log.push(line) });
  const storage = {
    stores,
    secret: settings.secret!,
    description: "memory",
    warnings: () => Promise.resolve([]),
    close: () => Promise.resolve(),
  };
  const composition = await compose(settings, storage, { clock, logger, features: shared.features });
  if (!options.bcryptCost) composition.ports.passwords = quickHashes(composition.ports.passwords);
  return Object.assign(composition, { clock, stores, log });
}
