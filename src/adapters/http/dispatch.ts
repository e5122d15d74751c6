import type { Context } from "hono";
import { demandAdmin } from "../../application/own_account.ts";
import { BatonError } from "../../domain/errors.ts";
import { isSameText } from "../system/cryptography.ts";
import { addCorsHeaders, isPreflight } from "./cors.ts";
import type { Admission } from "./guard.ts";
import { hostRefusal } from "./host.ts";
import { observe } from "./observe.ts";
import { problemResponse, toBatonError } from "./problem.ts";
import { empty } from "./replies.ts";
import type { Route } from "./route.ts";
import type { Services } from "./services.ts";
import { bearerToken } from "./token_headers.ts";

/**
 * The whole life of a request to one path, in one handler. Hono calls a lone handler directly, which is twice as fast
 * as a chain of middleware, and the routes behave the same when they are mounted in someone else's app.
 */
export function dispatcher(
  services: Services,
  path: string,
  routes: readonly Route[],
): (c: Context) => Promise<Response> {
  const { guard, origins } = services;
  const byMethod = new Map<string, Route>(routes.map((route) => [route.method, route]));
  const get = byMethod.get("GET");
  if (get) byMethod.set("HEAD", get);

  return async (c) => {
    const startedAt = performance.now();
    const request = c.req.raw;
    const badHost = hostRefusal(request);
    if (badHost) return badHost;
    const caller = services.callerOf(c);
    const route = byMethod.get(request.method) ?? byMethod.get("ALL");
    let admission: Admission | undefined;
    let response: Response;
    let error: BatonError | undefined;
    try {
      if (!route) response = noRoute(request, [...byMethod.keys()]);
      else {
        if (route.access === "service") demandServiceKey(services, request);
        else if (route.access !== "public") admission = await guard.admit(c, { method: route.judgedMethod?.(c) });
        if (admission && route.access === "admin") await demandAdmin(services.ports, admission.principal);
        response = await route.handle(c, caller, admission);
      }
    } catch (thrown) {
      error = toBatonError(thrown);
      response = await route?.refuse?.(error, c) ?? problemResponse(error);
    }
    if (admission) response = guard.deliver(response, admission);
    route?.amend?.(response, request);
    addCorsHeaders(response, request, origins);
    observe(services, { request, response, path, quiet: route?.quiet, caller, error, startedAt });
    return response;
  };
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
