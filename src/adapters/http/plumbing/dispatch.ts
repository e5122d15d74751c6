import type { Context } from "hono";
import { demandAdmin } from "../../../application/accounts/own_account.ts";
import { BatonError } from "../../../domain/errors.ts";
import { isSameText } from "../../crypto/cryptography.ts";
import { bearerToken } from "../guard/token_headers.ts";
import type { Services } from "../services.ts";
import { addCorsHeaders, isPreflight } from "./cors.ts";
import { hostRefusal } from "./host.ts";
import { observe } from "./observe.ts";
import { problemResponse, toBatonError } from "./problem.ts";
import { empty } from "./replies.ts";
import type { Exchange, Reply, Route } from "./route.ts";

/**
 * The whole life of a request to one path, in one handler, so that the routes behave the same when they are mounted
 * in someone else's app. It is not `async`: a token that is already known is answered without a single promise, which
 * Deno serves far faster.
 */
export function dispatcher(services: Services, path: string, routes: readonly Route[]): (c: Context) => Reply {
  const byMethod = new Map<string, Route>(routes.map((route) => [route.method, route]));
  const get = byMethod.get("GET");
  if (get) byMethod.set("HEAD", get);

  return (c) => {
    const request = c.req.raw;
    const badHost = hostRefusal(request);
    if (badHost) return badHost;
    const route = byMethod.get(request.method) ?? byMethod.get("ALL");
    const exchange: Exchange = {
      c,
      path,
      route,
      caller: undefined,
      startedAt: performance.now(),
      admission: undefined,
      error: undefined,
    };
    let reply: Reply;
    try {
      reply = route ? respond(services, route, exchange) : noRoute(request, [...byMethod.keys()]);
    } catch (thrown) {
      reply = refuse(exchange, thrown);
    }
    if (!(reply instanceof Promise)) return finish(services, exchange, reply);
    return reply.then(
      (response) => finish(services, exchange, response),
      (thrown: unknown) => finish(services, exchange, refuse(exchange, thrown)),
    );
  };
}

function respond(services: Services, route: Route, exchange: Exchange): Reply {
  const { c } = exchange;
  const caller = exchange.caller = route.tokenOnly ? undefined : services.callerOf(c);
  if (route.access === "service") demandServiceKey(services, c.req.raw);
  if (route.access === "service" || route.access === "public") return route.handle(c, caller, undefined);
  const known = route.access === "user" && services.guard.admitAtOnce(c.req.raw);
  return known ? route.handle(c, caller, known) : admitAndRespond(services, route, exchange);
}

async function admitAndRespond({ guard, ports }: Services, route: Route, exchange: Exchange): Promise<Response> {
  const { c, caller } = exchange;
  const admission = exchange.admission = await guard.admit(c, { method: route.judgedMethod?.(c) });
  if (route.access === "admin") await demandAdmin(ports, admission.principal);
  return route.handle(c, caller, admission);
}

function refuse(exchange: Exchange, thrown: unknown): Response {
  const error = exchange.error = toBatonError(thrown);
  return exchange.route?.refuse?.(error, exchange.c) ?? problemResponse(error);
}

function finish(services: Services, exchange: Exchange, reply: Response): Response {
  const { c, route, admission } = exchange;
  const response = admission ? services.guard.deliver(reply, admission) : reply;
  route?.amend?.(response, c.req.raw);
  addCorsHeaders(response, c.req.raw, services.origins);
  observe(services, exchange, response);
  return response;
}

function noRoute(request: Request, methods: string[]): Response {
  if (methods.length === 0) throw notFound();
  const allow = methods.join(", ");
  if (isPreflight(request)) return empty(204, { Allow: allow });
  const response = problemResponse(new BatonError("method_not_allowed", `This path takes only ${allow}.`));
  response.headers.set("Allow", allow);
  return response;
}

function notFound(): BatonError {
  return new BatonError("not_found", "There is no such route. /openapi.json lists them all.");
}

function demandServiceKey({ settings, ports }: Services, request: Request): void {
  if (settings.serviceKey === undefined) throw new BatonError("not_found", "This route is off. Set BATON_SERVICE_KEY.");
  const given = bearerToken(request.headers);
  const detail = "Send BATON_SERVICE_KEY as Authorization: Bearer <key>.";
  if (given === undefined) throw new BatonError("missing_token", detail);
  // Hashed first, so that the time shows nothing about the key's length either.
  const { digest } = ports.crypto;
  if (!isSameText(digest(settings.serviceKey), digest(given))) throw new BatonError("invalid_token", detail);
}
