import type { Context } from "hono";
import { demandAdmin } from "../../../application/accounts/own_user.ts";
import { demandAdminProof } from "../../../application/gate/fresh_proof.ts";
import { adminKeyHolder } from "../../../domain/caller.ts";
import { BatonError } from "../../../domain/errors.ts";
import { onceMore } from "../guard/bound_cookies.ts";
import { incomingOf } from "../guard/incoming.ts";
import { hasAdminKey } from "../guard/service_key.ts";
import { hostRefusal } from "../plumbing/host.ts";
import { vetUrl } from "../plumbing/limits.ts";
import { peerAddress } from "../plumbing/peer.ts";
import { toBatonError } from "../plumbing/problem.ts";
import { refusalReply } from "../plumbing/refusal_page.ts";
import { StaleAccessCookie } from "../plumbing/stale_cookie.ts";
import { addCorsHeaders, isPreflight } from "./cors.ts";
import { observe } from "./observe.ts";
import { empty } from "./replies.ts";
import type { Exchange, Reply, Route } from "./route.ts";
import type { Services } from "./services.ts";

/**
 * The whole life of a request to one path, in one handler, so that the routes behave the same when they are mounted
 * in someone else's app. It is not `async`: a token that is already known is answered without a single promise, which
 * Deno serves far faster.
 */
export function dispatcher(services: Services, path: string, routes: readonly Route[]): (c: Context) => Reply {
  const byMethod = new Map<string, Route>(routes.map((route) => [route.method, route]));
  const get = byMethod.get("GET");
  if (get) byMethod.set("HEAD", get);
  const anyOrigin = routes.some((route) => route.anyOrigin);

  return (c) => {
    const request = c.req.raw;
    const badHost = hostRefusal(request);
    if (badHost) return badHost;
    const route = byMethod.get(request.method) ?? byMethod.get("ALL");
    const exchange: Exchange = {
      c,
      path,
      route,
      anyOrigin,
      caller: undefined,
      startedAt: performance.now(),
      admission: undefined,
      error: undefined,
    };
    if (route?.around) {
      return route.around(c, () => answer(services, route, exchange)).then((reply) =>
        finish(services, exchange, reply)
      );
    }
    let reply: Reply;
    try {
      reply = route ? respond(services, route, exchange) : noRoute(services, request, [...byMethod.keys()]);
    } catch (thrown) {
      reply = refuse(services, exchange, thrown);
    }
    if (!(reply instanceof Promise)) return finish(services, exchange, reply);
    return reply.then(
      (response) => deliver(services, exchange, response),
      async (thrown: unknown) => deliver(services, exchange, await refuse(services, exchange, thrown)),
    );
  };
}

async function answer(
  services: Services,
  route: Route,
  exchange: Exchange,
): Promise<{ response: Response; isRefusal: boolean }> {
  let response: Response;
  try {
    response = await respond(services, route, exchange);
  } catch (thrown) {
    response = await refuse(services, exchange, thrown);
  }
  const { admission, error } = exchange;
  return {
    response: admission ? await services.renewalWriter.deliver(response, admission) : response,
    isRefusal: error !== undefined,
  };
}

function respond(services: Services, route: Route, exchange: Exchange): Reply {
  const { c } = exchange;
  const request = c.req.raw;
  // After a start with no store, a signup must not come before the first admin.
  if (route.method === "POST" && !services.isPrepared()) {
    return services.prepare().then(() => respond(services, route, exchange));
  }
  if (!route.isForwarded) vetUrl(request.url);
  const caller = exchange.caller = route.tokenOnly ? undefined : services.callerOf({ request, peer: peerAddress(c) });
  if (route.access === "service") services.demandServiceKey(request);
  if (route.access === "service" || route.access === "public") return route.handle(c, caller, undefined);
  const known = route.access === "user" && services.guard.admitAtOnce(request, route.judgedMethod);
  return known ? route.handle(c, caller, known) : admitAndRespond(services, route, exchange);
}

async function admitAndRespond(
  { guard, ports, settings }: Services,
  route: Route,
  exchange: Exchange,
): Promise<Response> {
  const { c } = exchange;
  const ifMatch = route.isConditional ? c.req.header("If-Match") : undefined;
  const caller = ifMatch === undefined ? exchange.caller : exchange.caller && { ...exchange.caller, ifMatch };
  if (route.access === "admin" && caller && route.path.startsWith("/admin/") && hasAdminKey(settings, c.req.raw)) {
    return route.handle(c, adminKeyHolder(caller), undefined);
  }
  const incoming = incomingOf(c);
  const admission = await (route.admit?.(c, incoming) ?? guard.admit(incoming, { apiKeys: !route.isPage }));
  if (admission instanceof Response) return admission;
  exchange.admission = admission;
  const { principal } = admission;
  const admin = route.access === "admin" &&
    await demandAdmin(ports, principal, { onlyReads: route.method === "GET" && !route.leadsToChange });
  if (!admin || !caller || route.method === "GET") return route.handle(c, caller, admission);
  const targetName = c.req.param("username");
  return route.handle(c, await demandAdminProof(ports, admin, { principal, caller, targetName }), admission);
}

function refuse({ branding }: Services, exchange: Exchange, thrown: unknown): Reply {
  const { c, route } = exchange;
  const error = exchange.error = toBatonError(thrown);
  if (error instanceof StaleAccessCookie && route?.isPage) return onceMore(error, c.req.raw);
  return route?.refuse?.(error, c) ?? refusalReply(error, c.req.raw, branding);
}

function deliver(services: Services, exchange: Exchange, response: Response): Reply {
  const { admission } = exchange;
  if (!admission?.owed) return finish(services, exchange, response);
  return services.renewalWriter.deliver(response, admission).then((reply) => finish(services, exchange, reply));
}

function finish(services: Services, exchange: Exchange, response: Response): Response {
  const { c, route } = exchange;
  route?.amend?.(response, c.req.raw);
  addCorsHeaders(response, exchange, services.origins);
  observe(services, exchange, response);
  return response;
}

function noRoute({ branding }: Services, request: Request, methods: string[]): Response {
  if (methods.length === 0) throw notFound();
  const allow = methods.join(", ");
  if (isPreflight(request)) return empty(204, { Allow: allow });
  const response = refusalReply(
    new BatonError("method_not_allowed", `This path takes only ${allow}.`),
    request,
    branding,
  );
  response.headers.set("Allow", allow);
  return response;
}

function notFound(): BatonError {
  return new BatonError("not_found", "There is no such route. /openapi.json lists them all.");
}
