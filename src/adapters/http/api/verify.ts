import type { Context } from "hono";
import { decodeJwt } from "jose";
import { isRedirectLoop } from "../../../application/sessions/redirect_loop.ts";
import { demandPermission } from "../../../domain/accounts/authorization.ts";
import { mfaRefusal, type Principal } from "../../../domain/sessions/access_token.ts";
import { looksLikeKey } from "../../../domain/api_key.ts";
import { onceMore } from "../guard/bound_cookies.ts";
import type { Admission, AdmitOptions } from "../guard/guard.ts";
import type { Incoming } from "../guard/incoming.ts";
import { encodeReturnTo, loginUrl } from "../guard/login_url.ts";
import { bearerToken, dpopToken, refreshTokenHeader } from "../guard/token_headers.ts";
import { isFromBrowser, wantsPage } from "../plumbing/browser.ts";
import { needsLogin } from "../plumbing/problem.ts";
import { lostCookiesPage } from "../plumbing/refusal_page.ts";
import { StaleAccessCookie } from "../plumbing/stale_cookie.ts";
import { recurringQueryReader } from "../plumbing/validation.ts";
import { empty } from "../routing/replies.ts";
import { andThen, type Route, route } from "../routing/route.ts";
import type { Services } from "../routing/services.ts";
import {
  askedUrl,
  forwardedTarget,
  type Forwarding,
  IN_HEADERS,
  IN_PATH,
  judgedMethod,
  OPTIONS_HEADER,
} from "./forwarded.ts";
import { OPTION_NAMES, type VerifyOptions, verifyQuery } from "./verify_options.ts";

/** More than a handful of tabs on one page, and fewer than the 16 redirects after which a browser gives up. */
const RENEWAL_REDIRECTS = { limit: 10, windowMs: 15_000 };

/** Sent empty, so that a proxy overwrites whatever the visitor put under these names. */
const NO_IDENTITY = { "X-User-Id": "", "X-Username": "", "X-User-Roles": "", "X-Organization-Roles": "" };

/** Forward auth: a reverse proxy asks here before it passes a request on. */
export function verifyRoutes(services: Services): Route[] {
  return [IN_HEADERS, IN_PATH].flatMap((forwarding) => {
    const route = verifyRoute(services, forwarding);
    return forwarding.paths.map((path) => ({ ...route, path }));
  });
}

function verifyRoute(
  { ports, guard, origins, branding, memberships, settings: { issuer, allowedOrigins } }: Services,
  forwarding: Forwarding,
): Route {
  const readOptions = recurringQueryReader(verifyQuery, OPTION_NAMES);

  async function admit(c: Context, incoming: Incoming): Promise<Admission | Response> {
    const { request } = incoming;
    const { proxy, verifyOnly } = await readOptions(forwarding.query(c));
    if (proxy && isAllowedPreflight(c)) return empty(200, NO_IDENTITY);
    const bearer = bearerToken(request.headers) ?? dpopToken(request.headers);
    // The application's own token leaves the decision to the cookies.
    const ignoreHeaders = bearer !== undefined && request.headers.has("Cookie") && issuerOf(bearer) !== issuer &&
      !looksLikeKey(bearer);
    const target: AdmitOptions["target"] = (origins) => forwardedTarget(c, forwarding, { issuer, origins });
    const options = { method: judgedMethod(request), ignoreHeaders, verifyOnly, apiKeys: true, target };
    if (proxy !== "stock") return guard.admit(incoming, options);

    // A new pair gets through only on a redirect, which a socket cannot follow and a program would not look at.
    const url = askedUrl(c, forwarding, origins);
    const byHeader = !ignoreHeaders && (bearer ?? refreshTokenHeader(request.headers)) !== undefined;
    const canFollow = !byHeader && !isSocket(request);
    try {
      return await guard.admit(incoming, { ...options, verifyOnly: verifyOnly || !canFollow || url instanceof Error });
    } catch (error) {
      if (error instanceof StaleAccessCookie && typeof url === "string") return onceMore(error, request, url);
      if (!needsLogin(error) || !canFollow) throw error;
      if (url instanceof Error) throw wantsPage(request) || request.headers.has("Cookie") ? url : error;
      if (!wantsPage(request)) throw error;
      // A form's address may not take a GET, so its sender goes back to the form.
      const returnTo = options.method === "GET" ? url : request.headers.get("Referer");
      return empty(303, { Location: loginUrl(issuer, returnTo) });
    }
  }

  /** Only for a proxy that is known to state the method itself: elsewhere the visitor could claim OPTIONS. */
  function isAllowedPreflight(c: Context): boolean {
    const origin = c.req.header("Origin") ?? "";
    const { host, uri } = forwarding.target(c);
    if (!forwarding.isOptions(c.req.raw) || !c.req.header("Access-Control-Request-Method")) return false;
    // No browser asks its own origin. And a query that is the visitor's own says nothing about the proxy.
    return allowedOrigins.includes(origin) && new URL(origin).host !== host &&
      !uri?.endsWith(`?${forwarding.query(c)}`);
  }

  /** Sends the browser round again with its new cookies, before the application has been asked anything. */
  async function relayCookies(
    c: Context,
    principal: Principal,
    { proxy, passed }: Pick<VerifyOptions, "proxy"> & { passed: Response },
  ): Promise<Response> {
    const request = c.req.raw;
    // nginx's own redirect has no CORS headers, so another origin's script could not follow it.
    const isCrossOrigin = request.headers.has("Origin") && request.headers.get("Sec-Fetch-Site") !== "same-origin";
    if (proxy === "nginx" && (!isFromBrowser(request) || isSocket(request) || isCrossOrigin)) return passed;
    const target = proxy === "stock" ? String(askedUrl(c, forwarding, origins)) : forwarding.target(c).uri ?? "";
    if (await isRedirectLoop(ports, `renewal ${principal.sessionId} ${target}`, RENEWAL_REDIRECTS)) {
      // Many calls to one URL may just be a busy page, and the first of them have brought it the cookies.
      return proxy === "stock" && wantsPage(request) ? lostCookiesPage(request, branding) : passed;
    }
    return proxy === "stock" ? empty(307, { Location: target }) : empty(401);
  }

  return route({
    method: "ALL",
    path: forwarding.paths[0],
    access: "user",
    summary: "Forward auth: 200 with X-User-Id, X-Username and X-User-Roles if every `permission` is granted",
    ...forwarding === IN_PATH ? { headers: { [OPTIONS_HEADER]: "What /verify takes as its query." } } : {
      ownQuery: verifyQuery,
      headers: {
        "X-Forwarded-Method": "The method of the request being checked, for the cross-site check on cookies.",
        "X-Forwarded-Uri": "Its path and query, which a 401 gives back percent-encoded in X-Return-To.",
        "Sec-Relay-Cookies": "Asks for renewed cookies in X-Set-Cookie-1 and X-Set-Cookie-2 as well.",
      },
    },
    reply: { status: 200 },
    errors: ["forbidden", "mfa_required"],
    quiet: true,
    tokenOnly: true,
    isForwarded: true,
    takesKeys: true,
    judgedMethod,
    admit,
    amend: helpNginx,
  }, ({ c, principal, renewed, transport }) =>
    andThen(readOptions(forwarding.query(c)), (options) => {
      for (const permission of options.permissions) demandPermission(principal, permission);
      const refusal = options.mfa && mfaRefusal(principal);
      if (refusal) throw refusal;
      const { organization, proxy } = options;
      return andThen(
        organization && memberships.demand(principal, organization.id, organization.permissions),
        (membership) => {
          const passed = letIn(principal);
          if (membership) passed.headers.set("X-Organization-Roles", membership.roles.join(","));
          return proxy && renewed && transport === "cookie" ? relayCookies(c, principal, { proxy, passed }) : passed;
        },
      );
    }));
}

function letIn({ id, username, roles }: Principal): Response {
  return new Response(null, {
    headers: {
      "Cache-Control": "no-store",
      "X-User-Id": id,
      "X-Username": encodeURIComponent(username),
      "X-User-Roles": roles.join(","),
    },
  });
}

/** Unverified. A check would look for a foreign token's key, and keep the request waiting meanwhile. */
function issuerOf(token: string): string | undefined {
  try {
    return decodeJwt(token).iss;
  } catch {
    return undefined;
  }
}

function isSocket({ headers }: Request): boolean {
  return headers.has("Sec-WebSocket-Version");
}

/** nginx can neither percent-encode a URL nor pass on two Set-Cookie headers of a subrequest. */
function helpNginx(response: Response, request: Request): void {
  const uri = response.status === 401 && request.headers.get("X-Forwarded-Uri");
  if (uri) response.headers.set("X-Return-To", encodeReturnTo(uri));
  // A script could read these headers, but browsers let no script send one that starts with Sec-.
  if (!request.headers.has("Sec-Relay-Cookies")) return;
  // A deletion that stands alone is that of a stale access cookie, after which the request has to come again.
  response.headers.getSetCookie().filter((cookie, _, all) =>
    !cookie.includes("=;") || (all.length === 1 && response.status === 401)
  )
    .forEach((cookie, index) => response.headers.set(`X-Set-Cookie-${index + 1}`, cookie));
}
