import * as z from "zod";
import { logout } from "../../../application/logout.ts";
import { type RefreshRequest, rotateRefresh } from "../../../application/rotate_refresh.ts";
import { hasCode, invalidRequest } from "../../../domain/errors.ts";
import { missingProof } from "../../../domain/sessions/binding.ts";
import { invalidRefreshToken } from "../../../domain/sessions/refresh_token.ts";
import { explainUnproved, hasSkippedProof } from "../guard/bound_cookies.ts";
import { logoutByCookies } from "../guard/cookie_logout.ts";
import { firstAccepted } from "../guard/guard.ts";
import {
  ACCESS_HEADER,
  bearerToken,
  dpopToken,
  EARLY_HEADER,
  refreshTokenHeader,
  retryKeyHeader,
  SOURCE_HEADER,
} from "../guard/token_headers.ts";
import { text } from "../plumbing/fields.ts";
import { refusalReply } from "../plumbing/refusal_page.ts";
import { empty, sessionEnded, tokenReply } from "../routing/replies.ts";
import { type Route, route } from "../routing/route.ts";
import type { Services } from "../routing/services.ts";
import { PROOF_HEADER, provenCaller } from "./proven_caller.ts";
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
      ...byCookie && {
        byCookie,
        caller: services.callerOf({ request, peer: undefined }, { vouched: true }),
        accessToken: request.headers.get(ACCESS_HEADER) ?? undefined,
        isExcused: true,
      },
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
        [ACCESS_HEADER]: "Beside a cookie that is passed on: the browser's access cookie, or `none`.",
        ...PROOF_HEADER,
      },
      reply: { status: 200, schema: schemas.tokens },
      errors: ["invalid_refresh_token", "refresh_token_reused", "invalid_proof", "cross_site_request"],
      quiet: true,
    }, async ({ c, body, caller }) => {
      const { headers } = c.req.raw;
      const sent = body.refreshToken ?? refreshTokenHeader(headers);
      const retryKey = retryKeyHeader(headers);
      if (sent !== undefined) {
        const request = {
          refreshToken: sent,
          retryKey,
          caller: await provenCaller(services, { c, caller }, sent),
          ...relayed(c.req.raw),
        };
        try {
          return tokenReply(await rotateRefresh(ports, request), "header", cookies);
        } catch (error) {
          // An earlier release's middleware would take a code that it does not know for an outage.
          throw hasCode(error, "invalid_proof") && request.byCookie && !request.accessToken
            ? invalidRefreshToken()
            : error;
        }
      }

      const { refreshTokens, accessTokens: [accessToken] } = cookies.read(headers);
      if (refreshTokens.length === 0) {
        throw invalidRequest([{
          field: "refreshToken",
          message: "is required, in the body, X-Refresh-Token or a cookie",
        }]);
      }
      origins.demandTrusted(c.req.raw);
      const tokens = await firstAccepted(
        refreshTokens,
        (refreshToken) =>
          rotateRefresh(ports, {
            refreshToken,
            retryKey,
            byCookie: true,
            accessToken,
            isExcused: hasSkippedProof(c.req.raw),
            caller,
          }),
      ).catch((error: unknown) => explainUnproved(error, c.req.raw, cookies));
      return tokenReply(tokens, "cookie", cookies);
    }),

    route({
      method: "POST",
      path: "/logout",
      access: "public",
      summary: "End a session, given either of its tokens",
      body: refreshBody,
      headers: { "X-Refresh-Token": "In place of the body or the access token.", ...PROOF_HEADER },
      reply: { status: 204 },
      errors: ["missing_token", "invalid_token", "invalid_refresh_token", "invalid_proof", "cross_site_request"],
    }, async ({ c, body, caller }) => {
      const { headers } = c.req.raw;
      const sent = {
        accessToken: bearerToken(headers) ?? dpopToken(headers),
        refreshToken: body.refreshToken ?? refreshTokenHeader(headers),
      };
      const request = c.req.raw;
      if ((sent.accessToken ?? sent.refreshToken) !== undefined) {
        await logout(ports, { ...sent, caller: await provenCaller(services, { c, caller }, sent.refreshToken) });
        return sessionEnded("header", cookies);
      }
      origins.demandTrusted(request);
      const unproved = await logoutByCookies(services, request, caller);
      // Whoever has only copied the cookies has ended nothing, and is told so. The browser that has the key will end it.
      const response = unproved.length > 0 && !hasSkippedProof(request)
        ? refusalReply(missingProof(), request)
        : empty();
      cookies.clear(response.headers);
      cookies.markLeft(request, response.headers, unproved);
      return response;
    }),
  ];
}
