import { STANDARD_SCOPES } from "../../../domain/apps/scopes.ts";
import { LANGUAGES } from "../../../domain/language.ts";
import { publicJson } from "../plumbing/replies.ts";
import { type Route, route } from "../plumbing/route.ts";
import type { Services } from "../services.ts";
import * as schemas from "./schemas.ts";

const OAUTH_PATH = "/.well-known/oauth-authorization-server";
const BY_SECRET = ["client_secret_basic", "client_secret_post"];

/** One document under the names that OpenID Connect Discovery and RFC 8414 each give it. */
export function discoveryRoutes({ settings: { issuer, serviceKey } }: Services): Route[] {
  // RFC 8414 section 3.1: an issuer's path comes after the well-known name. Clients that append it find it too.
  const paths = [
    OAUTH_PATH,
    OAUTH_PATH + new URL(issuer).pathname.replace(/\/$/, ""),
    "/.well-known/openid-configuration",
  ];
  return [...new Set(paths)].map((path) =>
    route({
      method: "GET",
      path,
      access: "public",
      summary: "The endpoints and what they support (OpenID Connect Discovery, RFC 8414)",
      reply: { status: 200, schema: schemas.anyObject },
    }, () => publicJson(metadata(issuer, serviceKey !== undefined), { maxAgeSeconds: 300 }))
  );
}

function metadata(issuer: string, hasServiceKey: boolean): object {
  return {
    issuer,
    jwks_uri: `${issuer}/.well-known/jwks.json`,
    authorization_endpoint: `${issuer}/oauth/authorize`,
    token_endpoint: `${issuer}/oauth/token`,
    userinfo_endpoint: `${issuer}/oauth/userinfo`,
    end_session_endpoint: `${issuer}/oauth/logout`,
    revocation_endpoint: `${issuer}/oauth/revoke`,
    introspection_endpoint: `${issuer}/oauth/introspect`,
    token_endpoint_auth_methods_supported: [...BY_SECRET, "none"],
    revocation_endpoint_auth_methods_supported: [...BY_SECRET, "none"],
    introspection_endpoint_auth_methods_supported: [...hasServiceKey ? ["Bearer"] : [], ...BY_SECRET],
    response_types_supported: ["code"],
    response_modes_supported: ["query"],
    grant_types_supported: ["authorization_code", "refresh_token", "client_credentials"],
    code_challenge_methods_supported: ["S256"],
    scopes_supported: STANDARD_SCOPES,
    subject_types_supported: ["public"],
    id_token_signing_alg_values_supported: ["RS256"],
    claims_supported: "iss sub aud exp iat sid nonce auth_time amr preferred_username name email email_verified groups"
      .split(" "),
    prompt_values_supported: ["none", "login", "consent", "select_account"],
    ui_locales_supported: LANGUAGES,
    // The one member whose default is true.
    request_uri_parameter_supported: false,
    authorization_response_iss_parameter_supported: true,
    backchannel_logout_supported: true,
    backchannel_logout_session_supported: true,
  };
}
