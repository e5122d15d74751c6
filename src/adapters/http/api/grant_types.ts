import * as z from "zod";
import { type RotatePorts, rotateRefresh } from "../../../application/rotate_refresh.ts";
import type { Introspection } from "../../../application/sessions/introspect.ts";
import type { Caller } from "../../../domain/caller.ts";
import { OAuthError, unknownClient } from "../../../domain/oauth_error.ts";
import type { IssuedTokens } from "../../../domain/sessions/access_token.ts";
import { optionalText, text } from "../plumbing/fields.ts";

export const clientForm = z.object({ client_id: optionalText, client_secret: optionalText });

export const tokenRequestForm = clientForm.extend({
  grant_type: text,
  code: optionalText,
  redirect_uri: optionalText,
  code_verifier: optionalText,
  refresh_token: optionalText,
  device_code: optionalText,
  scope: optionalText,
  resource: z.union([z.string(), z.array(z.string())]).optional(),
});

export type TokenRequest = z.output<typeof tokenRequestForm> & { retryKey: string | undefined; caller: Caller };

/** An app that acts for itself gets no refresh token. */
export type TokenSet = Pick<IssuedTokens, "accessToken" | "expiresInSeconds" | "principal"> & Partial<IssuedTokens>;

/** The registered apps, as the OAuth endpoints see them. `App` is the registry's own business. */
export interface AppRegistry<App = unknown> {
  isClientId(text: string): boolean;
  /** The app that is calling, unless the call names none. Fails with `invalid_client`. */
  authenticate(headers: Headers, form: z.output<typeof clientForm>, caller: Caller): Promise<App | undefined>;
  grantTypes: Readonly<Record<string, AppGrantType<App>>>;
  /** Fails if the app may get no token so, whatever the grant type. */
  vetTokenRequest(app: App, request: TokenRequest): Promise<void>;
  revoke(app: App, token: string, caller: Caller): Promise<void>;
  introspect(app: App, token: string): Promise<Introspection>;
  /** For the service key: a public app cannot ask about its own access tokens. */
  introspectPublic(token: string): Promise<Introspection>;
  /** Its members of the discovery document. */
  metadata: object;
}

/** What a feature that builds on the apps adds to their registry. */
export type AppExtension = Partial<Pick<AppRegistry, "grantTypes" | "metadata">>;

export interface AppGrantType<App> {
  forApp(app: App, request: TokenRequest): Promise<TokenSet>;
}

interface GrantType extends Partial<AppGrantType<unknown>> {
  /** For Baton's own sessions, whose client is `baton`. */
  forBaton?(request: TokenRequest): Promise<TokenSet>;
}

export type GrantTypes = ReadonlyMap<string, GrantType>;

/** The one table that /oauth/token serves and discovery lists. There is no password grant (RFC 9700 section 2.4). */
export function grantTypesOf(ports: RotatePorts, apps: AppRegistry | undefined): GrantTypes {
  const table = new Map<string, GrantType>(Object.entries(apps?.grantTypes ?? {}));
  return table.set("refresh_token", {
    ...table.get("refresh_token"),
    forBaton: (request) => refreshOwn(ports, request),
  });
}

export function serveGrant(table: GrantTypes, app: unknown, request: TokenRequest): Promise<TokenSet> {
  const type = table.get(request.grant_type);
  if (app && type?.forApp) return type.forApp(app, request);
  if (!app && type?.forBaton) return type.forBaton(request);
  if (!app && type && !request.client_id) throw unknownClient();
  const offered = [...table].filter(([, one]) => app ? one.forApp : one.forBaton).map(([name]) => name);
  throw new OAuthError("unsupported_grant_type", `grant_type must be one of: ${offered.join(", ")}.`);
}

export function requiredParameter(request: TokenRequest, name: "code" | "refresh_token" | "device_code"): string {
  const value = request[name];
  if (!value) throw new OAuthError("invalid_request", `${name} is required.`);
  return value;
}

function refreshOwn(ports: RotatePorts, request: TokenRequest): Promise<TokenSet> {
  const refreshToken = requiredParameter(request, "refresh_token");
  // RFC 6749 section 6: no scope beyond the one first granted, and none ever is.
  if (request.scope) throw new OAuthError("invalid_scope", "Baton's own sessions have no scopes. Leave scope out.");
  return rotateRefresh(ports, { refreshToken, retryKey: request.retryKey, caller: request.caller });
}
