import type { Context } from "hono";
import * as z from "zod";
import { logout } from "../../../application/logout.ts";
import { rotateRefresh } from "../../../application/rotate_refresh.ts";
import { introspect, type Introspection } from "../../../application/sessions/introspect.ts";
import { type BatonError, type ErrorCode, hasCode } from "../../../domain/errors.ts";
import { CLIENT_ID } from "../../../domain/sessions/access_token.ts";
import { type TokenScope, toPayload } from "../../jose/claims.ts";
import { usesBasic } from "../guard/service_key.ts";
import { retryKeyHeader } from "../guard/token_headers.ts";
import { optionalText, text } from "../plumbing/fields.ts";
import { errorHeaders, needsLogin, STATUS_OF } from "../plumbing/problem.ts";
import { empty, json, publicJson } from "../plumbing/replies.ts";
import { type Route, route } from "../plumbing/route.ts";
import type { Services } from "../services.ts";
import * as schemas from "./schemas.ts";

const METADATA_PATH = "/.well-known/oauth-authorization-server";
const OAUTH = { method: "POST", formats: ["form"], refuse } as const;
const tokenForm = z.object({ token: text, token_type_hint: optionalText, client_id: optionalText });

/** The standard faces of refresh, logout and the token check. There is no password grant (RFC 9700 section 2.4). */
export function oauthRoutes({ ports, settings }: Services): Route[] {
  // RFC 8414 section 3.1: an issuer's path comes after the well-known name. Clients that append it find it too.
  const metadataPaths = new Set([METADATA_PATH, METADATA_PATH + new URL(settings.issuer).pathname.replace(/\/$/, "")]);
  return [
    ...[...metadataPaths].map((path) =>
      route({
        method: "GET",
        path,
        access: "public",
        summary: "Authorization server metadata (RFC 8414)",
        reply: { status: 200, schema: schemas.anyObject },
      }, () => publicJson(metadata(settings.issuer, settings.serviceKey !== undefined), { maxAgeSeconds: 300 }))
    ),

    route({
      ...OAUTH,
      path: "/oauth/token",
      access: "public",
      summary: "The refresh grant (RFC 6749 section 6)",
      body: z.object({ grant_type: text, refresh_token: optionalText, client_id: optionalText, scope: optionalText }),
      reply: { status: 200, schema: schemas.oauthTokens },
      quiet: true,
    }, async ({ c, body, caller }) => {
      if (body.client_id && body.client_id !== CLIENT_ID) return unknownClient();
      if (body.grant_type !== "refresh_token") {
        return oauthError("unsupported_grant_type", "Only refresh_token is supported.");
      }
      if (!body.refresh_token) return oauthError("invalid_request", "refresh_token is required.");
      // RFC 6749 section 6: no scope beyond the one first granted, and none ever is.
      if (body.scope) return oauthError("invalid_scope", "Baton has no scopes. Leave scope out.");
      const retryKey = retryKeyHeader(c.req.raw.headers);
      const tokens = await rotateRefresh(ports, { refreshToken: body.refresh_token, retryKey, caller });
      const { accessToken, refreshToken, expiresInSeconds } = tokens;
      const reply = {
        access_token: accessToken,
        token_type: "Bearer",
        expires_in: expiresInSeconds,
        refresh_token: refreshToken,
      };
      return json(reply, 200, { Pragma: "no-cache" });
    }),

    route({
      ...OAUTH,
      path: "/oauth/revoke",
      access: "public",
      summary: "End the session of either kind of token (RFC 7009)",
      body: tokenForm,
      reply: { status: 200 },
    }, async ({ body, caller }) => {
      if (body.client_id && body.client_id !== CLIENT_ID) return unknownClient();
      await logout(ports, { accessToken: body.token, refreshToken: body.token, caller }).catch((error: unknown) => {
        // RFC 7009 section 2.2: an invalid token is no error.
        if (!hasCode(error, "invalid_refresh_token")) throw error;
      });
      return empty(200);
    }),

    route({
      ...OAUTH,
      path: "/oauth/introspect",
      access: "service",
      summary: "Whether a token is active (RFC 7662)",
      body: tokenForm,
      reply: { status: 200, schema: schemas.introspection },
      quiet: true,
    }, async ({ c, body }) => {
      const result = await introspect(ports, body.token);
      // Stock clients use Basic and look only at `active`, so they would take a refresh token for an access token.
      const isHidden = result.kind === "refresh" && usesBasic(c.req.raw.headers) &&
        body.token_type_hint !== "refresh_token";
      return json(introspectionReply(isHidden ? { kind: "inactive" } : result, settings));
    }),
  ];
}

function metadata(issuer: string, hasServiceKey: boolean): object {
  return {
    issuer,
    jwks_uri: `${issuer}/.well-known/jwks.json`,
    // RFC 8414 requires this member (section 2), yet wants empty lists left out (3.2). Clients look for it.
    response_types_supported: [],
    grant_types_supported: ["refresh_token"],
    token_endpoint: `${issuer}/oauth/token`,
    token_endpoint_auth_methods_supported: ["none"],
    revocation_endpoint: `${issuer}/oauth/revoke`,
    revocation_endpoint_auth_methods_supported: ["none"],
    ...hasServiceKey && {
      introspection_endpoint: `${issuer}/oauth/introspect`,
      introspection_endpoint_auth_methods_supported: ["Bearer", "client_secret_basic"],
    },
  };
}

function introspectionReply(result: Introspection, scope: TokenScope): object {
  if (result.kind === "inactive") return { active: false };
  if (result.kind === "access") return { active: true, token_type: "Bearer", ...toPayload(result.claims, scope) };
  const { user, session, expiresAt } = result;
  // No `aud` and no `token_type`, so that a resource server which checks either takes no refresh token for access.
  const exp = Math.floor(expiresAt / 1000);
  return {
    active: true,
    iss: scope.issuer,
    client_id: CLIENT_ID,
    sub: user.id,
    username: user.username,
    sid: session.id,
    exp,
  };
}

const OAUTH_CODE_OF: Partial<Record<ErrorCode, string>> = {
  missing_token: "invalid_client",
  invalid_token: "invalid_client",
  unavailable: "temporarily_unavailable",
  internal_error: "server_error",
};

/** RFC 6749 section 5.2. */
function refuse(error: BatonError, c: Context): Response {
  const { code, message } = error;
  if (code === "invalid_refresh_token" || code === "refresh_token_reused") return oauthError("invalid_grant", message);
  const body = { error: OAUTH_CODE_OF[code] ?? "invalid_request", error_description: message };
  const isBasic = needsLogin(error) && usesBasic(c.req.raw.headers);
  const headers = isBasic ? { "WWW-Authenticate": 'Basic realm="baton"' } : errorHeaders(error);
  return json(body, code === "unsupported_media_type" ? 400 : STATUS_OF[code], headers);
}

function unknownClient(): Response {
  return oauthError("invalid_client", `The only client is ${CLIENT_ID}.`);
}

function oauthError(error: string, description: string): Response {
  return json({ error, error_description: description }, 400);
}
