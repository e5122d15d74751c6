import { logout } from "../../../application/logout.ts";
import { introspect } from "../../../application/sessions/introspect.ts";
import { hasCode } from "../../../domain/errors.ts";
import { OAuthError, unknownClient } from "../../../domain/oauth_error.ts";
import { CLIENT_ID } from "../../../domain/sessions/access_token.ts";
import { basicCredentials, usesBasic } from "../guard/service_key.ts";
import { retryKeyHeader } from "../guard/token_headers.ts";
import { optionalText, text } from "../plumbing/fields.ts";
import { STATUS_OF, toBatonError } from "../plumbing/problem.ts";
import { empty } from "../routing/replies.ts";
import { type Route, route } from "../routing/route.ts";
import type { Services } from "../routing/services.ts";
import { type AppRegistry, clientForm, grantTypesOf, serveGrant, tokenRequestForm } from "./grant_types.ts";
import { introspectionReply, oauthError, oauthRefusal, oauthTokenReply } from "./oauth_replies.ts";
import { PROOF_HEADER, provenCaller } from "./proven_caller.ts";
import * as schemas from "./schemas.ts";

const OAUTH = { method: "POST", access: "public", formats: ["form"], refuse: oauthRefusal } as const;
const tokenForm = clientForm.extend({ token: text, token_type_hint: optionalText });
/** The standard faces of refresh, logout and the token check, for Baton's own sessions and for registered apps. */
export function oauthRoutes(services: Services, apps: AppRegistry | undefined): Route[] {
  const { ports, settings, demandServiceKey } = services;
  const grantTypes = grantTypesOf(ports, apps);
  const namesStranger = ({ client_id: id }: { client_id?: string }): boolean => Boolean(id) && id !== CLIENT_ID;

  return [
    route({
      ...OAUTH,
      path: "/oauth/token",
      summary: "Redeem a code, refresh, or get a token for an app itself (RFC 6749)",
      body: tokenRequestForm,
      headers: PROOF_HEADER,
      reply: { status: 200, schema: schemas.oauthTokens },
      anyOrigin: true,
      quiet: true,
    }, async ({ c, body, caller }) => {
      const retryKey = retryKeyHeader(c.req.raw.headers);
      const app = await apps?.authenticate(c.req.raw.headers, body, caller);
      if (!app && namesStranger(body)) return oauthError("invalid_client", unknownClient().message);
      const request = { ...body, retryKey, caller: await provenCaller(services, { c, caller }, body.refresh_token) };
      if (app) await apps?.vetTokenRequest(app, request);
      return oauthTokenReply(await serveGrant(grantTypes, app, request));
    }),

    route({
      ...OAUTH,
      path: "/oauth/revoke",
      summary: "End the session of either kind of token (RFC 7009)",
      body: tokenForm,
      reply: { status: 200 },
      anyOrigin: true,
    }, async ({ c, body, caller }) => {
      const app = await apps?.authenticate(c.req.raw.headers, body, caller);
      const proven = await provenCaller(services, { c, caller }, body.token);
      if (apps && app) return await apps.revoke(app, body.token, proven).then(() => empty(200));
      if (namesStranger(body)) return oauthError("invalid_client", unknownClient().message);
      await logout(ports, { accessToken: body.token, refreshToken: body.token, caller: proven }).catch(
        (error: unknown) => {
          // RFC 7009 section 2.2: an invalid token is no error.
          if (!hasCode(error, "invalid_refresh_token")) throw error;
        },
      );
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
            !(error instanceof OAuthError) && !apps?.isClientId(basicCredentials(c.req.raw.headers)?.id ?? "") &&
            STATUS_OF[error.code] < 500
          ) demandServiceKey(c.req.raw);
          return oauthRefusal(error, c);
        } catch (refusal) {
          return oauthRefusal(toBatonError(refusal), c);
        }
      },
      reply: { status: 200, schema: schemas.introspection },
      quiet: true,
    }, async ({ c, body, caller }) => {
      const app = await apps?.authenticate(c.req.raw.headers, body, caller);
      if (apps && app) return introspectionReply(await apps.introspect(app, body.token), settings);
      demandServiceKey(c.req.raw);
      const own = await introspect(ports, body.token);
      const result = own.kind === "inactive" && apps ? await apps.introspectPublic(body.token) : own;
      // Stock clients use Basic and look only at `active`, so they would take a refresh token for an access token.
      const isHidden = result.kind === "refresh" && usesBasic(c.req.raw.headers) &&
        body.token_type_hint !== "refresh_token";
      return introspectionReply(isHidden ? { kind: "inactive" } : result, settings);
    }),
  ];
}
