import { DPOP_ALGORITHMS } from "../../../domain/sessions/binding.ts";
import { publicJson } from "../routing/replies.ts";
import { type Route, route } from "../routing/route.ts";
import type { Services } from "../routing/services.ts";
import { type AppRegistry, grantTypesOf } from "./grant_types.ts";
import * as schemas from "./schemas.ts";

const OAUTH_PATH = "/.well-known/oauth-authorization-server";
/** One document under the names that OpenID Connect Discovery and RFC 8414 each give it. */
export function discoveryRoutes(
  { ports, settings: { issuer, serviceKey } }: Services,
  apps: AppRegistry | undefined,
): Route[] {
  const bySecret = apps ? ["client_secret_basic", "client_secret_post"] : [];
  const metadata = {
    issuer,
    jwks_uri: `${issuer}/.well-known/jwks.json`,
    token_endpoint: `${issuer}/oauth/token`,
    revocation_endpoint: `${issuer}/oauth/revoke`,
    introspection_endpoint: `${issuer}/oauth/introspect`,
    token_endpoint_auth_methods_supported: [...bySecret, "none"],
    revocation_endpoint_auth_methods_supported: [...bySecret, "none"],
    introspection_endpoint_auth_methods_supported: [...serviceKey === undefined ? [] : ["Bearer"], ...bySecret],
    dpop_signing_alg_values_supported: DPOP_ALGORITHMS,
    response_types_supported: [],
    grant_types_supported: [...grantTypesOf(ports, apps).keys()],
    ...apps?.metadata,
  };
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
    }, () => publicJson(metadata, { maxAgeSeconds: 300 }))
  );
}
