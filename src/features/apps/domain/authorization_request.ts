import { OAuthError } from "../../../domain/oauth_error.ts";
import { audienceOf, type Client } from "./client.ts";
import { allowedScopes, spaceSeparated } from "./scopes.ts";

/** A parameter that was sent twice is a list. */
export type Parameters = Readonly<Record<string, string | string[] | undefined>>;

/** What an app asks for (OpenID Connect Core section 3.1.2.1). */
export interface AuthorizationRequest {
  scopes: string[];
  prompts: string[];
  maxAgeMs: number | undefined;
  nonce: string | undefined;
  challenge: string | undefined;
  idTokenHint: string | undefined;
}

const MAX_NONCE_LENGTH = 512;

/** RFC 6749 section 3.1: an empty parameter is absent. So is a repeated one, where that cannot be reported. */
export function single(parameters: Parameters, name: string): string | undefined {
  const value = parameters[name];
  return typeof value === "string" && value !== "" ? value : undefined;
}

export function readAuthorizationRequest(parameters: Parameters, client: Client): AuthorizationRequest | OAuthError {
  const get = (name: string): string | undefined => single(parameters, name);
  const [prompts, maxAge, nonce] = [spaceSeparated(get("prompt")), get("max_age"), get("nonce")];
  const [challenge, method] = [get("code_challenge"), get("code_challenge_method")];

  if (Object.entries(parameters).some(([name, value]) => Array.isArray(value) && name !== "resource")) {
    return invalid("A parameter was sent twice.");
  }
  if (get("request")) return new OAuthError("request_not_supported", "Send plain parameters.");
  if (get("request_uri")) return new OAuthError("request_uri_not_supported", "Send plain parameters.");
  if (!get("response_type")) return invalid("response_type is required.");
  if (get("response_type") !== "code") return new OAuthError("unsupported_response_type", "Only code is supported.");
  if ((get("response_mode") ?? "query") !== "query") return invalid("Only response_mode=query is supported.");
  if (prompts.includes("none") && prompts.length > 1) return invalid("prompt=none cannot go with another prompt.");
  if (maxAge && !/^\d{1,12}$/.test(maxAge)) return invalid("max_age must be a number of seconds.");
  if (nonce && nonce.length > MAX_NONCE_LENGTH) return invalid(`nonce must be at most ${MAX_NONCE_LENGTH} characters.`);
  if (!challenge && client.pkce) {
    return invalid("code_challenge is required. Turn PKCE on in the app, or register it with --no-pkce.");
  }
  if ((challenge || method) && (method !== "S256" || !/^[\w-]{43}$/.test(challenge ?? ""))) {
    return invalid("code_challenge must be 43 characters of base64url, with code_challenge_method=S256.");
  }
  return targetRefusal(parameters.resource, client) ?? {
    scopes: allowedScopes(spaceSeparated(get("scope")), client),
    prompts,
    maxAgeMs: maxAge ? Number(maxAge) * 1000 : undefined,
    nonce,
    challenge,
    idTokenHint: get("id_token_hint"),
  };
}

/** RFC 8707 section 2. An app has one audience, so `resource` can only confirm it. */
export function targetRefusal(resource: string | string[] | undefined, client: Client): OAuthError | undefined {
  // Clients that parse the URL add a slash after the host.
  const known = ["", audienceOf(client), URL.parse(audienceOf(client))?.href];
  if ([resource ?? []].flat().every((one) => known.includes(one))) return undefined;
  return new OAuthError("invalid_target", "resource must be the audience that this app is registered with.");
}

function invalid(detail: string): OAuthError {
  return new OAuthError("invalid_request", detail);
}
