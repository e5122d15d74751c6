import {
  type AppExtension,
  requiredParameter,
  type TokenRequest,
  tokenRequestForm,
  type TokenSet,
} from "../../../adapters/http/api/grant_types.ts";
import { oauthRefusal } from "../../../adapters/http/api/oauth_replies.ts";
import { json } from "../../../adapters/http/routing/replies.ts";
import { type Route, route } from "../../../adapters/http/routing/route.ts";
import type { Services } from "../../../adapters/http/routing/services.ts";
import { OAuthError, unknownClient } from "../../../domain/oauth_error.ts";
import { type AppPorts, type Client, recordRefusal } from "../../apps/public.ts";
import { appRegistry } from "../../apps/public_http.ts";
import { LRUCache } from "lru-cache";
import * as schemas from "../../../adapters/http/api/schemas.ts";
import { beginDeviceLogin, LIFETIME_MS, pollDevice } from "../application/device_login.ts";

const INTERVAL_SECONDS = 5;

export function deviceRoute(services: Services<AppPorts>): Route {
  const { ports, settings: { issuer } } = services;
  const apps = appRegistry(services);
  return route({
    method: "POST",
    path: "/oauth/device",
    access: "public",
    summary: "Begin a login that the user confirms in a browser elsewhere (RFC 8628)",
    formats: ["form"],
    body: tokenRequestForm.pick({ client_id: true, client_secret: true, scope: true, resource: true }),
    reply: { status: 200, schema: schemas.anyObject },
    errors: ["rate_limited"],
    refuse: oauthRefusal,
    anyOrigin: true,
  }, async ({ c, body, caller }) => {
    const client = await apps.authenticate(c.req.raw.headers, body, caller);
    if (!client) throw unknownClient();
    const { deviceCode, userCode } = await beginDeviceLogin(ports, client, { ...body, caller }).catch(
      async (error: unknown) => {
        if (error instanceof OAuthError) await recordRefusal(ports, { client, caller }, { reason: error.message });
        throw error;
      },
    );
    return json({
      device_code: deviceCode,
      user_code: userCode,
      verification_uri: `${issuer}/account/device`,
      verification_uri_complete: `${issuer}/account/device?user_code=${userCode}`,
      expires_in: LIFETIME_MS / 1000,
      interval: INTERVAL_SECONDS,
    });
  });
}

export function deviceGrant({ ports, settings }: Services<AppPorts>): AppExtension {
  // For this instance alone, so that a poll writes to no store.
  const polledAt = new LRUCache<string, number>({ max: 10_000 });

  function isTooSoon(id: string): boolean {
    const [now, before = -Infinity] = [ports.clock.now(), polledAt.get(id)];
    polledAt.set(id, now);
    return now - before < (INTERVAL_SECONDS - 1) * 1000;
  }

  const forApp = (client: Client, request: TokenRequest): Promise<TokenSet> =>
    pollDevice(ports, client, {
      deviceCode: requiredParameter(request, "device_code"),
      asked: request.resource,
      isTooSoon,
      caller: request.caller,
    });
  return {
    grantTypes: { "urn:ietf:params:oauth:grant-type:device_code": { forApp } },
    metadata: { device_authorization_endpoint: `${settings.issuer}/oauth/device` },
  };
}
