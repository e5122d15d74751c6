import { Hono } from "hono";
import { loginRoutes } from "./api/login.ts";
import { serviceRoutes } from "./api/service.ts";
import { tokenRoutes } from "./api/tokens.ts";
import { verifyRoutes } from "./api/verify.ts";
import { dispatcher } from "./routing/dispatch.ts";
import type { Services } from "./routing/services.ts";
import { meRoute } from "./api/me.ts";
import { BatonError, unavailable } from "../../domain/errors.ts";
import { describeError } from "../log/logger.ts";
import { refusalReply } from "./plumbing/refusal_page.ts";
import { untilSuccess } from "../time/until_success.ts";

/**
 * What a server starts with: the routes that open, check, renew and end a session, and those that a host probes. Any
 * other request goes to the app that `loadWhole` gives, so that the pages and the features cost nothing until then.
 */
export function createSessionApp(base: Services, loadWhole: () => Promise<Hono>): Hono {
  let hasFailed = false;
  const whole = untilSuccess(() =>
    loadWhole().catch((error: unknown) => {
      hasFailed = true;
      base.logger.log("error", "Baton cannot load the rest of itself. If its files have changed, restart it.", {
        cause: describeError(error),
      });
      throw unavailable("This instance", error);
    })
  );
  const services = { ...base, checkReady: () => hasFailed ? whole().then(base.checkReady) : base.checkReady() };
  const app = new Hono();
  for (const route of [tokenRoutes, loginRoutes, meRoute, verifyRoutes, serviceRoutes].flatMap((of) => of(services))) {
    app.on(route.method, route.path, dispatcher(services, route.path, [route]));
  }
  return app.notFound(({ req: { raw }, env }) =>
    whole().then((rest) => rest.fetch(raw, env), (error: BatonError) => refusalReply(error, raw, base.branding))
  );
}
