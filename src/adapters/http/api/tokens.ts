import * as z from "zod";
import { logout } from "../../../application/logout.ts";
import { type RefreshRequest, rotateRefresh } from "../../../application/rotate_refresh.ts";
import { invalidRequest } from "../../../domain/errors.ts";
import { logoutByCookies } from "../guard/cookie_logout.ts";
import { firstAccepted } from "../guard/guard.ts";
import {
  bearerToken,
  EARLY_HEADER,
  refreshTokenHeader,
  retryKeyHeader,
  SOURCE_HEADER,
} from "../guard/token_headers.ts";
import { text } from "../plumbing/fields.ts";
import { sessionEnded, tokenReply } from "../routing/replies.ts";
import { type Route, route } from "../routing/route.ts";
import type { Services } from "../routing/services.ts";
import * as schemas from "./schemas.ts";

const refreshBody = z.object({ refreshToken: text.optional() });

/** A session from its first refresh to its logout. */
export function tokenRoutes(services: Services): Route[] {
  const { ports, cookies, origins } = services;

  /** The remote middleware, with the service key, speaks for the browser whose cookie it passes on. */
  function relayed(request: Request): Partial<RefreshRequest> {
    const [byCookie, isEarly] = [
      request.headers.get(SOURCE_HEADER) === "cookie",
      request.headers.get(EARLY_HEADER) === "true",
    ];
    if (byCookie || isEarly) services.demandServiceKey(request);
    return {
      isEarly,
      ...byCookie && { byCookie, caller: services.callerOf({ request, peer: undefined }, { vouched: true }) },
    };
  }

  return [
    route({
      method: "POST",
      path: "/refresh",
      access: "public",
      summary: "Trade a refresh token for a new pair",
      body: refreshBody,
      headers: {
        "X-Refresh-Token": "In place of the body.",
        "X-Refresh-Retry-Key": "22 or more random characters, saved before sending, that make a late retry safe.",
        [SOURCE_HEADER]: "`cookie`, beside the service key, from a middleware that passes on a browser's cookie.",
        [EARLY_HEADER]: "`true`, beside the service key, from a middleware that renews a token which is still valid.",
      },
      reply: { status: 200, schema: schemas.tokens },
      errors: ["invalid_refresh_token", "refresh_token_reused", "cross_site_request"],
      quiet: true,
    }, async ({ c, body, caller }) => {
      const { headers } = c.req.raw;
      const sent = body.refreshToken ?? refreshTokenHeader(headers);
      const retryKey = retryKeyHeader(headers);
      if (sent !== undefined) {
        const request = { refreshToken: sent, retryKey, caller, ...relayed(c.req.raw) };
        return tokenReply(await rotateRefresh(ports, request), "header", cookies);
      }
      const { refreshTokens } = cookies.read(headers);
      if (refreshTokens.length === 0) {
        throw invalidRequest([{
          field: "refreshToken",
          message: "is required, in the body, X-Refresh-Token or a cookie",
        }]);
      }
      origins.demandTrusted(c.req.raw);
      const tokens = await firstAccepted(
        refreshTokens,
        (refreshToken) => rotateRefresh(ports, { refreshToken, retryKey, byCookie: true, caller }),
      );
      return tokenReply(tokens, "cookie", cookies);
    }),

    route({
      method: "POST",
      path: "/logout",
      access: "public",
      summary: "End a session, given either of its tokens",
      body: refreshBody,
      headers: { "X-Refresh-Token": "In place of the body or the access token." },
      reply: { status: 204 },
      errors: ["missing_token", "invalid_token", "invalid_refresh_token", "cross_site_request"],
    }, async ({ c, body, caller }) => {
      const { headers } = c.req.raw;
      const sent = {
        accessToken: bearerToken(headers),
        refreshToken: body.refreshToken ?? refreshTokenHeader(headers),
      };
      const transport = (sent.accessToken ?? sent.refreshToken) === undefined ? "cookie" : "header";
      if (transport === "cookie") origins.demandTrusted(c.req.raw);
      await (transport === "cookie"
        ? logoutByCookies(ports, cookies.read(headers), caller)
        : logout(ports, { ...sent, caller }));
      return sessionEnded(transport, cookies);
    }),
  ];
}
