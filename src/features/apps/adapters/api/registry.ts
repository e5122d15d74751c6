import {
  type AppGrantType,
  type AppRegistry,
  requiredParameter,
  type TokenRequest,
  type TokenSet,
} from "../../../../adapters/http/api/grant_types.ts";
import { basicCredentials } from "../../../../adapters/http/guard/service_key.ts";
import type { Services } from "../../../../adapters/http/routing/services.ts";
import type { Settings } from "../../../../adapters/settings/settings.ts";
import { rotateRefresh } from "../../../../application/rotate_refresh.ts";
import { recordBadProof } from "../../../../application/sessions/bound_sessions.ts";
import { type AppFilter, checkAccessToken, isInForce } from "../../../../application/sessions/check_access_token.ts";
import { introspect } from "../../../../application/sessions/introspect.ts";
import { OAuthError, unknownClient } from "../../../../domain/oauth_error.ts";
import { CLIENT_ID } from "../../../../domain/sessions/access_token.ts";
import { BadProof } from "../../../../domain/sessions/binding.ts";
import { issueOwnToken, presentingApp, revokeAppToken } from "../../application/app_tokens.ts";
import { appCalled } from "../../application/find_app.ts";
import { SECRET_PREFIX } from "../../application/manage_clients.ts";
import type { AppPorts } from "../../application/ports.ts";
import { redeemCode } from "../../application/redeem_code.ts";
import { recordRefusal, unknownId } from "../../application/refusals.ts";
import { audienceOf, type Client, ID_TOKEN_ALGORITHMS, isGeneratedId, isPublic } from "../../domain/client.ts";
import { type Offer, sharedScopes, spaceSeparated } from "../../domain/scopes.ts";
import { aimedAt, targetOf } from "../../domain/target.ts";

/** Puts the registered apps behind the core's token, revocation and introspection endpoints. */
export function appRegistry({ ports, settings }: Services<AppPorts>): AppRegistry<Client> {
  const serviceKeyHash = settings.serviceKey && ports.crypto.digest(settings.serviceKey);

  const grantType = (serve: (client: Client, request: TokenRequest) => Promise<TokenSet>): AppGrantType<Client> => ({
    async forApp(client, request) {
      try {
        return await serve(client, request);
      } catch (error) {
        if (error instanceof OAuthError) await recordRefusal(ports, { ...request, client }, { reason: error.message });
        throw error;
      }
    },
  });

  return {
    isClientId: isGeneratedId,

    async authenticate(headers, form, caller) {
      const basic = basicCredentials(headers);
      // The service key comes as a password of HTTP Basic too, under any name.
      const isService = [basic?.secret, basic?.asSent].some((key) =>
        key && ports.crypto.digest(key) === serviceKeyHash
      );
      const find = (id?: string): Promise<Client | null> => appCalled(ports, id);
      const byHeader = isService && !isGeneratedId(basic!.id) ? null : await find(basic?.id);
      const id = basic && (byHeader || isGeneratedId(basic.id)) ? basic.id : form.client_id;
      const client = byHeader ?? await find(id);
      const secret = basic?.secret || form.client_secret;
      if (!client && !isGeneratedId(id ?? "") && !secret?.startsWith(SECRET_PREFIX)) {
        const named = form.client_id || (!isService && basic?.id);
        if (named && named !== CLIENT_ID) ports.logRefusal(null, unknownId(named));
        return undefined;
      }
      const readings = basic?.secret ? [basic.secret, basic.asSent] : [secret];
      if ((form.client_id || id) !== id || (form.client_secret && !readings.includes(form.client_secret))) {
        throw new OAuthError("invalid_request", "The Authorization header and the body name different credentials.");
      }
      if (client && readings.some((one) => client.secretHash === (one ? ports.crypto.digest(one) : null))) {
        return client;
      }
      const reason = !client ? unknownId(id) : secret ? "wrong client secret" : "no client secret";
      await recordRefusal(ports, { client, caller }, { reason });
      throw unknownClient();
    },

    grantTypes: {
      authorization_code: grantType((client, request) => {
        const { redirect_uri: redirectUri, code_verifier: verifier, resource, caller } = request;
        return redeemCode(ports, {
          code: requiredParameter(request, "code"),
          client,
          redirectUri,
          verifier,
          resource,
          caller,
        });
      }),
      refresh_token: grantType((client, request) => {
        const { retryKey, caller } = request;
        const app = presentingApp(ports, client, { scopes: scopesOf(request), resource: request.resource });
        return rotateRefresh(ports, {
          refreshToken: requiredParameter(request, "refresh_token"),
          retryKey,
          caller,
          app,
        });
      }),
      client_credentials: grantType((client, request) => {
        const resource = targetOf(request.resource, client, ports.resources);
        if (resource instanceof OAuthError) throw resource;
        return issueOwnToken(ports, aimedAt(client, resource), {
          scopes: scopesOf(request),
          keyThumbprint: request.caller.keyThumbprint,
        });
      }),
    },

    async vetTokenRequest(client, { caller, refresh_token: refreshToken }) {
      if (!client.requireDpop || caller.keyThumbprint) return;
      if (refreshToken) await recordBadProof(ports, refreshToken, caller);
      await recordRefusal(ports, { client, caller }, { reason: "no DPoP proof" });
      throw new BadProof("is missing, and this app has to send one");
    },

    revoke: (client, token, caller) => revokeAppToken(ports, client, { token, caller }),

    introspect(client, token) {
      if (isPublic(client)) throw new OAuthError("invalid_client", "A public client cannot introspect.");
      const sees: AppFilter = ({ principal, app }) =>
        principal.clientId === client.clientId || app!.audience === audienceOf(client);
      return introspect(ports, token, { ...presentingApp(ports, client), sees });
    },

    async introspectPublic(token) {
      const check = await checkAccessToken(ports, token, () => true);
      if (!isInForce(check)) return { kind: "inactive" };
      const client = await appCalled(ports, check.claims.principal.clientId);
      return client && isPublic(client) ? { kind: "access", claims: check.claims } : { kind: "inactive" };
    },
    metadata: metadataOf(settings, ports),
  };
}

function scopesOf({ scope }: TokenRequest): string[] | undefined {
  return scope ? spaceSeparated(scope) : undefined;
}

function metadataOf({ issuer, languages }: Settings, offer: Offer): object {
  return {
    authorization_endpoint: `${issuer}/oauth/authorize`,
    userinfo_endpoint: `${issuer}/oauth/userinfo`,
    end_session_endpoint: `${issuer}/oauth/logout`,
    response_types_supported: ["code"],
    response_modes_supported: ["query", "form_post"],
    code_challenge_methods_supported: ["S256"],
    scopes_supported: sharedScopes(offer),
    subject_types_supported: ["public"],
    id_token_signing_alg_values_supported: ID_TOKEN_ALGORITHMS,
    claims_supported: "iss sub aud exp iat sid nonce auth_time amr preferred_username name email email_verified groups"
      .split(" "),
    prompt_values_supported: ["none", "login", "consent", "select_account"],
    ui_locales_supported: languages,
    // The one member whose default is true.
    request_uri_parameter_supported: false,
    authorization_response_iss_parameter_supported: true,
    backchannel_logout_supported: true,
    backchannel_logout_session_supported: true,
  };
}
