import { randomBytes } from "node:crypto";
import { resolve } from "node:path";
import { createLogger } from "../../src/adapters/log/logger.ts";
import { readSettings, type Settings } from "../../src/adapters/settings/settings.ts";
import { systemClock } from "../../src/adapters/time/system_clock.ts";
import type { Ports } from "../../src/application/ports/ports.ts";
import { compose } from "../../src/compose.ts";
import { openStorage } from "../../src/storage.ts";
import { ROOT, taskArguments, type Variables } from "../../tests/support/service.ts";
import { Server } from "./server.ts";
import { startStores, type StoreKind, type Stores } from "./stores.ts";

/** Fresh stores, Baton's own adapters on them for seeding, and a way to start real servers. */
export interface Deployment extends AsyncDisposable {
  stores: Stores;
  settings: Settings;
  ports: Ports;
  /** The command line of `deno task start`. Only the stores, the secret and the issuer are set. */
  spawn(variables?: Variables): Promise<Server>;
  /** Also waits for a first reply, since Baton opens its port before it can give one. */
  start(variables?: Variables): Promise<Server>;
  /** The server of the checkout given as `beside`. */
  other: Server | undefined;
}

export async function deploy(
  kind: StoreKind,
  { countStatements = false, beside = "", settings: given = {} as Variables } = {},
): Promise<Deployment> {
  await using stack = new AsyncDisposableStack();
  const stores = stack.use(await startStores(kind, { countStatements }));
  const variables = {
    ...stores.variables,
    ...given,
    BATON_SECRET: randomBytes(32).toString("base64"),
    BATON_ISSUER: "https://login.example.com",
  };
  // It goes first, as in a rolling upgrade: an older release does not start on a newer schema.
  const command = taskArguments("start", beside ? `${resolve(beside)}/` : ROOT);
  const other = beside ? stack.use(await Server.start([Deno.execPath(), ...command], variables)) : undefined;
  await other?.get("/readyz");
  const settings = readSettings(variables);
  const storage = await openStorage(settings, systemClock);
  const logger = createLogger({ level: "warn", pretty: true, write: console.error });
  const composition = await compose(settings, storage, { clock: systemClock, logger });
  stack.defer(() => composition.close());
  await composition.checkReady();

  function spawn(more?: Variables): Promise<Server> {
    return Server.start([Deno.execPath(), ...taskArguments("start")], { ...variables, ...more });
  }

  async function start(more?: Variables): Promise<Server> {
    await using starting = new AsyncDisposableStack();
    const server = starting.use(await spawn(more));
    await server.get("/readyz");
    starting.move();
    return server;
  }

  return Object.assign(stack.move(), {
    stores,
    settings,
    ports: composition.ports,
    spawn,
    start,
    other,
  });
}
