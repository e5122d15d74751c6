import * as schemas from "../../../adapters/http/api/schemas.ts";
import { empty, json, publicJson } from "../../../adapters/http/routing/replies.ts";
import { type Route, route } from "../../../adapters/http/routing/route.ts";
import type { Services } from "../../../adapters/http/routing/services.ts";
import type { Needs } from "../../../application/ports/ports.ts";
import { vouchingToken } from "../../../application/sessions/bound_sessions.ts";
import { boundCookieSeconds } from "../../../domain/sessions/binding.ts";
import type { Session } from "../../../domain/sessions/session.ts";
import { bindBrowser, offerChallenge } from "../application/bind_browser.ts";
import type { BindingPorts } from "../application/ports.ts";
import { renewBrowser } from "../application/renew_browser.ts";
import { ALGORITHMS } from "./browser_proofs.ts";

const REGISTER = "/device-binding/register";
const REFRESH = "/device-binding/refresh";
const RESPONSE = "Secure-Session-Response";

/**
 * A browser takes the scope of a whole site only if the site's own host agrees, which Baton cannot know. So the origin's
 * is always offered as well, and a session is never bound with no way to prove it.
 */
export function offerHeaders(ports: Needs<"crypto" | "clock"> & BindingPorts, session: Session): [string, string][] {
  const { issuer, cookieDomain } = ports.bindingSite;
  const path = new URL(issuer + REGISTER).pathname;
  return (cookieDomain ? ["origin", "site"] as const : ["origin"] as const).map((scope) => [
    "Secure-Session-Registration",
    `(${ALGORITHMS.join(" ")});path="${path}";challenge="${offerChallenge(ports, session, scope)}"`,
  ]);
}

export function bindingRoutes(services: Services<BindingPorts>): Route[] {
  const { issuer, deviceBinding } = services.settings;
  // Sessions that were bound go on being renewed after the setting is turned off.
  if (deviceBinding === "off") return issuer.startsWith("https:") ? [refreshRoute(services)] : [];
  return [
    registerRoute(services),
    refreshRoute(services),
    route({
      method: "GET",
      path: "/.well-known/device-bound-sessions",
      access: "public",
      summary: "What the host of BATON_COOKIE_DOMAIN has to serve, to let Baton bind sessions for the whole site",
      reply: { status: 200, schema: schemas.anyObject },
    }, () => publicJson({ registering_origins: [new URL(issuer).origin] }, { maxAgeSeconds: 300 })),
  ];
}

function registerRoute({ ports, cookies, settings: { issuer, cookieDomain } }: Services<BindingPorts>): Route {
  return route({
    method: "POST",
    path: REGISTER,
    access: "public",
    summary: "For browsers: bind the session that has just been opened (Device Bound Session Credentials)",
    headers: {
      [RESPONSE]: "A JWT with the public key, over the challenge of the login's Secure-Session-Registration.",
    },
    reply: { status: 200, schema: schemas.anyObject },
    errors: ["invalid_proof"],
  }, async ({ c }) => {
    const { session, scope, handle } = await bindBrowser(ports, unquoted(c.req.header(RESPONSE)) ?? "");
    const origin = new URL(issuer);
    if (scope === "site") origin.hostname = cookieDomain ?? origin.hostname;
    const response = json({
      session_identifier: handle,
      refresh_url: issuer + REFRESH,
      scope: { origin: origin.origin, include_site: scope === "site" },
      credentials: [{
        type: "cookie",
        name: cookies.accessName,
        attributes: cookies.accessCookie("").replace(/^[^;]*; /, ""),
      }],
      // A link from anywhere has to find the user logged in.
      allowed_refresh_initiators: ["*"],
    });
    // The login gave the cookie the whole of its token's time.
    const [token] = cookies.read(c.req.raw.headers).accessTokens;
    const held = await vouchingToken(ports, session, token).catch(() => undefined);
    const seconds = held && boundCookieSeconds(Math.floor((held.expiresAt - ports.clock.now()) / 1000));
    if (seconds) response.headers.append("Set-Cookie", cookies.accessCookie(token, seconds));
    return response;
  });
}

function refreshRoute({ ports, cookies }: Services<BindingPorts>): Route {
  return route({
    method: "POST",
    path: REFRESH,
    access: "public",
    summary: "For browsers: new cookies for a bound session, or 403 with a challenge to sign",
    headers: {
      "Sec-Secure-Session-Id": "As the registration gave it.",
      [RESPONSE]: "A JWT over the latest challenge.",
    },
    reply: { status: 200 },
    errors: ["invalid_proof"],
    quiet: true,
  }, async ({ c, caller }) => {
    const handle = unquoted(c.req.header("Sec-Secure-Session-Id")) ?? "";
    const { refreshTokens } = cookies.read(c.req.raw.headers);
    const renewed = await renewBrowser(ports, {
      handle,
      signed: unquoted(c.req.header(RESPONSE)),
      leftIds: cookies.leftSessionIds(c.req.raw.headers),
      refreshTokens,
      caller,
    });
    if (renewed.next === "forget") return json({ session_identifier: handle, continue: false });
    if (renewed.next === "sign") {
      return empty(403, { "Secure-Session-Challenge": `"${renewed.challenge}";id="${handle}"` });
    }
    const response = empty(200);
    cookies.write(response.headers, renewed.tokens);
    return response;
  });
}

/** The specification has structured strings, and Chromium sends them bare. */
function unquoted(value: string | undefined): string | undefined {
  return value?.replace(/^"(.*)"$/, "$1");
}
