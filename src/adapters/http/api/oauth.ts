import type { Context } from "hono";
import * as z from "zod";
import { issueOwnToken, presentingApp, revokeAppToken, userInfo } from "../../../application/apps/app_tokens.ts";
import { authenticateClient, SECRET_PREFIX, unknownClient } from "../../../application/apps/manage_clients.ts";
import { redeemCode } from "../../../application/apps/redeem_code.ts";
import { logout } from "../../../application/logout.ts";
import { rotateRefresh } from "../../../application/rotate_refresh.ts";
import { introspect } from "../../../application/sessions/introspect.ts";
import { targetRefusal } from "../../../domain/apps/authorization_request.ts";
import { type Client, isClientId, isPublic } from "../../../domain/apps/client.ts";
import { OAuthError } from "../../../domain/apps/oauth_error.ts";
import { spaceSeparated } from "../../../domain/apps/scopes.ts";
import type { Caller } from "../../../domain/caller.ts";
import { hasCode } from "../../../domain/errors.ts";
import { CLIENT_ID } from "../../../domain/sessions/access_token.ts";
import { basicCredentials, usesBasic } from "../guard/service_key.ts";
import { bearerToken, retryKeyHeader } from "../guard/token_headers.ts";
import { optionalText, text } from "../plumbing/fields.ts";
import { STATUS_OF, toBatonError } from "../plumbing/problem.ts";
import { empty, json } from "../plumbing/replies.ts";
import { type Route, route } from "../plumbing/route.ts";
import type { Services } from "../services.ts";
import { bearerRefusal, introspectionReply, oauthError, oauthRefusal, oauthTokenReply } from "./oauth_replies.ts";
import * as schemas from "./schemas.ts";

const OAUTH = { method: "POST", access: "public", formats: ["form"], refuse: oauthRefusal } as const;
const USERINFO = {
  path: "/oauth/userinfo",
  access: "public",
  summary: "The user behind an app's access token (OpenID Connect Core section 5.3)",
  reply: { status: 200, schema: schemas.anyObject },
  refuse: bearerRefusal,
  anyOrigin: true,
  quiet: true,
} as const;

const clientForm = z.object({ client_id: optionalText, client_secret: optionalText });
const tokenForm = clientForm.extend({ token: text, token_type_hint: optionalText });
const tokenRequestForm = clientForm.extend({
  grant_type: text,
  code: optionalText,
  redirect_uri: optionalText,
  code_verifier: optionalText,
  refresh_token: optionalText,
  scope: optionalText,
  resource: z.union([z.string(), z.array(z.string())]).optional(),
});
type TokenRequest = z.output<typeof tokenRequestForm> & { retryKey: string | undefined; caller: Caller };

/**
 * The standard faces of refresh, logout and the token check, for registered apps and for Baton's own sessions, whose
 * client is `baton`. There is no password grant (RFC 9700 section 2.4).
 */
export function oauthRoutes({ ports, settings, demandServiceKey }: Services): Route[] {
  /** The app that is calling, unless the call names none. */
  async function appOf(c: Context, form: z.output<typeof clientForm>): Promise<Client | undefined> {
    const basic = basicCredentials(c.req.raw.headers);
    const id = basic && isClientId(basic.id) ? basic.id : form.client_id;
    const secret = basic?.secret || form.client_secret;
    if (!isClientId(id ?? "") && !secret?.startsWith(SECRET_PREFIX)) return undefined;
    if ((form.client_id || id) !== id || (form.client_secret || secret) !== secret) {
      throw new OAuthError("invalid_request", "The Authorization header and the body name different credentials.");
    }
    return await authenticateClient(ports, { id, secret });
  }

  async function grantToApp(client: Client, request: TokenRequest): Promise<Response> {
    const { grant_type: type, code, refresh_token: refreshToken, retryKey, caller } = request;
    const scopes = request.scope ? spaceSeparated(request.scope) : undefined;
    const refusal = targetRefusal(request.resource, client);
    if (refusal) throw refusal;
    if (type === "client_credentials") return oauthTokenReply(await issueOwnToken(ports, client, scopes));
    if (type === "authorization_code") {
      if (!code) return oauthError("invalid_request", "code is required.");
      const { redirect_uri: redirectUri, code_verifier: verifier } = request;
      return oauthTokenReply(await redeemCode(ports, { code, client, redirectUri, verifier, caller }));
    }
    if (type !== "refresh_token") {
      return oauthError("unsupported_grant_type", "Use authorization_code, refresh_token or client_credentials.");
    }
    if (!refreshToken) return oauthError("invalid_request", "refresh_token is required.");
    const app = presentingApp(ports, client, scopes);
    return oauthTokenReply(await rotateRefresh(ports, { refreshToken, retryKey, caller, app }));
  }

  async function grantToBaton(request: TokenRequest): Promise<Response> {
    const { grant_type: type, refresh_token: refreshToken, client_id: clientId, retryKey, caller } = request;
    if (clientId && clientId !== CLIENT_ID) return oauthError("invalid_client", unknownClient().message);
    if (!clientId && (type === "authorization_code" || type === "client_credentials")) throw unknownClient();
    if (type !== "refresh_token") return oauthError("unsupported_grant_type", "Only refresh_token is supported.");
    if (!refreshToken) return oauthError("invalid_request", "refresh_token is required.");
    // RFC 6749 section 6: no scope beyond the one first granted, and none ever is.
    if (request.scope) return oauthError("invalid_scope", "Baton's own sessions have no scopes. Leave scope out.");
    return oauthTokenReply(await rotateRefresh(ports, { refreshToken, retryKey, caller }));
  }

  return [
    route({
      ...OAUTH,
      path: "/oauth/token",
      summary: "Redeem a code, refresh, or get a token for an app itself (RFC 6749)",
      body: tokenRequestForm,
      reply: { status: 200, schema: schemas.oauthTokens },
      anyOrigin: true,
      quiet: true,
    }, async ({ c, body, caller }) => {
      const request = { ...body, retryKey: retryKeyHeader(c.req.raw.headers), caller };
      const client = await appOf(c, body);
      return await (client ? grantToApp(client, request) : grantToBaton(request));
    }),

    route({
      ...OAUTH,
      path: "/oauth/revoke",
      summary: "End the session of either kind of token (RFC 7009)",
      body: tokenForm,
      reply: { status: 200 },
      anyOrigin: true,
    }, async ({ c, body, caller }) => {
      const client = await appOf(c, body);
      if (client) return await revokeAppToken(ports, client, body.token).then(() => empty(200));
      if (body.client_id && body.client_id !== CLIENT_ID) return oauthError("invalid_client", unknownClient().message);
      await logout(ports, { accessToken: body.token, refreshToken: body.token, caller }).catch((error: unknown) => {
        // RFC 7009 section 2.2: an invalid token is no error.
        if (!hasCode(error, "invalid_refresh_token")) throw error;
      });
      return empty(200);
    }),

    route({
      ...OAUTH,
      path: "/oauth/introspect",
      summary: "Whether a token is active (RFC 7662). Takes the service key, or an app's id and secret",
      body: tokenForm,
      // A stranger hears nothing of what is wrong with the body.
      refuse(error, c) {
        try {
          if (
            !(error instanceof OAuthError) && !isClientId(basicCredentials(c.req.raw.headers)?.id ?? "") &&
            STATUS_OF[error.code] < 500
          ) demandServiceKey(c.req.raw);
          return oauthRefusal(error, c);
        } catch (refusal) {
          return oauthRefusal(toBatonError(refusal), c);
        }
      },
      reply: { status: 200, schema: schemas.introspection },
      quiet: true,
    }, async ({ c, body }) => {
      const client = await appOf(c, body);
      if (!client) demandServiceKey(c.req.raw);
      else if (isPublic(client)) throw new OAuthError("invalid_client", "A public client cannot introspect.");
      const result = await introspect(ports, body.token, client && presentingApp(ports, client));
      // Stock clients use Basic and look only at `active`, so they would take a refresh token for an access token.
      const isHidden = !client && result.kind === "refresh" && usesBasic(c.req.raw.headers) &&
        body.token_type_hint !== "refresh_token";
      return introspectionReply(isHidden ? { kind: "inactive" } : result, settings);
    }),

    route({ ...USERINFO, method: "GET" }, async ({ c }) => json(await userInfo(ports, bearerToken(c.req.raw.headers)))),
    route(
      { ...USERINFO, method: "POST", formats: ["form", "json"], body: z.object({ access_token: optionalText }) },
      async ({ c, body }) => json(await userInfo(ports, bearerToken(c.req.raw.headers) ?? body.access_token)),
    ),
  ];
}
