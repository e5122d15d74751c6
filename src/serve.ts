import type { Hono } from "hono";
import { createSessionApp } from "./adapters/http/session_app.ts";
import { Drain } from "./adapters/http/plumbing/drain.ts";
import { createServices } from "./adapters/http/routing/services.ts";
import { readConfiguration } from "./adapters/settings/configuration.ts";
import { type Environment, onPort, type Settings } from "./adapters/settings/settings.ts";
import { withDeadline } from "./adapters/time/deadline.ts";
import { SetupError } from "./domain/errors.ts";
import { startInstance } from "./lifecycle.ts";

/** Deno Deploy follows SIGINT with SIGKILL after 5 s. */
const STOP_MS = 4600;
const DRAIN_MS = 3300;
/** For giving leases back and closing the stores. The outbox has the time until then. */
const CLOSE_MS = 600;

type Handler = (request: Request, info: Deno.ServeHandlerInfo) => Response | Promise<Response>;

/** Serves until SIGINT or SIGTERM, then lets the requests under way finish. The caller exits the process. */
export async function serve(environment: Environment): Promise<void> {
  const { settings: given, warnings } = await readConfiguration(environment);
  const stopping = Promise.withResolvers<void>();
  const drain = new Drain();
  const started = Promise.withResolvers<Handler>();
  let handle: Handler = (request, info) => started.promise.then((ready) => ready(request, info));

  // The port is taken first: a clash then changes nothing, and with PORT=0 the default issuer can name the real one.
  const server = listen(given, (request, info) => drain.around(request, () => handle(request, info)));
  for (const signal of ["SIGINT", Deno.build.os === "windows" ? "SIGBREAK" : "SIGTERM"] as const) {
    Deno.addSignalListener(signal, () => stopping.resolve());
  }
  const settings = onPort(given, server.addr.port);
  const instance = await startInstance({ settings, warnings });
  const services = createServices(instance);
  async function loadWhole(): Promise<Hono> {
    const { createApp } = await import("./adapters/http/app.ts");
    const app = await createApp(services, { features: instance.features, standalone: true });
    handle = app.fetch;
    return app;
  }
  started.resolve(handle = createSessionApp(services, loadWhole).fetch);

  const host = settings.host.includes(":") ? `[${settings.host}]` : settings.host;
  const { logger, storesDescription: stores } = instance;
  logger.log("info", `Baton is listening on http://${host}:${settings.port}`, { stores, issuer: settings.issuer });
  // DENO_SERVE_ADDRESS, which hosts set, can put the server on a socket whose peers have no address.
  if (server.addr.transport !== "tcp" && !settings.trustedProxies.includes("unix")) {
    logger.log(
      "warn",
      "Clients have no address here, so limits by address are off. Add unix to BATON_TRUSTED_PROXIES.",
    );
  }

  await stopping.promise;
  const endsAt = performance.now() + STOP_MS;
  logger.log("info", "stopping");
  await withDeadline(drain.finish().then(() => server.shutdown()), DRAIN_MS).catch(() =>
    logger.log("warn", "stopped with requests unfinished")
  );
  const leftMs = endsAt - performance.now();
  await withDeadline(instance.close({ timeoutMs: leftMs - CLOSE_MS }), leftMs).catch(() =>
    logger.log("warn", "stopped with a store still busy")
  );
}

function listen({ host, port }: Settings, handler: Handler): Deno.HttpServer<Deno.NetAddr> {
  try {
    return Deno.serve({ hostname: host, port, onListen: () => {} }, handler);
  } catch (error) {
    throw new SetupError(`Cannot listen on ${host}, port ${port}. Change PORT or BATON_HOST.`, { cause: error });
  }
}
