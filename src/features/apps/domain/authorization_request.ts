import { OAuthError } from "../../../domain/oauth_error.ts";
import type { Resource } from "../../../domain/resource.ts";
import { type Client, isPublic } from "./client.ts";
import { isWebUri } from "./redirect_uri.ts";
import { type Offer, spaceSeparated } from "./scopes.ts";
import { type Resources, scopesFor, targetOf } from "./target.ts";

/** A parameter that was sent twice is a list. */
export type Parameters = Readonly<Record<string, string | string[] | undefined>>;

/** What an app asks for (OpenID Connect Core section 3.1.2.1). */
export interface AuthorizationRequest {
  scopes: string[];
  resource: Resource | undefined;
  prompts: string[];
  maxAgeMs: number | undefined;
  nonce: string | undefined;
  challenge: string | undefined;
  idTokenHint: string | undefined;
  /** Of the only key that may redeem the code. */
  keyThumbprint: string | undefined;
}

const MAX_NONCE_LENGTH = 512;

/** RFC 6749 section 3.1: an empty parameter is absent. So is a repeated one, where that cannot be reported. */
export function single(parameters: Parameters, name: string): string | undefined {
  const value = parameters[name];
  return typeof value === "string" && value !== "" ? value : undefined;
}

export function readAuthorizationRequest(
  parameters: Parameters,
  client: Client,
  { resources, memberships }: Offer & { resources: Resources },
): AuthorizationRequest | OAuthError {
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
  if ((get("response_mode") ?? "query") !== "query" && !isPostedBack(parameters, client)) {
    return invalid("response_mode must be query or, for a registered app's http or https redirect URI, form_post.");
  }
  if (prompts.includes("none") && prompts.length > 1) return invalid("prompt=none cannot go with another prompt.");
  if (maxAge && !/^\d{1,12}$/.test(maxAge)) return invalid("max_age must be a number of seconds.");
  if (nonce && nonce.length > MAX_NONCE_LENGTH) return invalid(`nonce must be at most ${MAX_NONCE_LENGTH} characters.`);
  if (!challenge && client.pkce) {
    return invalid(
      `code_challenge is required. Turn PKCE on in the app${
        isPublic(client) ? "" : ", or register it with --no-pkce"
      }.`,
    );
  }
  if ((challenge || method) && (method !== "S256" || !/^[\w-]{43}$/.test(challenge ?? ""))) {
    return invalid("code_challenge must be 43 characters of base64url, with code_challenge_method=S256.");
  }
  const keyThumbprint = get("dpop_jkt");
  if (keyThumbprint && !/^[\w-]{43}$/.test(keyThumbprint)) {
    return invalid("dpop_jkt must be a key's SHA-256 thumbprint, in base64url.");
  }
  const resource = targetOf(parameters.resource, client, resources);
  return resource instanceof OAuthError ? resource : {
    scopes: scopesFor(get("scope"), client, { resource, memberships }),
    resource,
    prompts,
    maxAgeMs: maxAge ? Number(maxAge) * 1000 : undefined,
    nonce,
    challenge,
    idTokenHint: get("id_token_hint"),
    keyThumbprint,
  };
}

/** The form is sent from Baton's own origin, which Baton and its apps trust. So no stranger may say where it goes. */
export function isPostedBack(parameters: Parameters, client: Client): boolean {
  return parameters.response_mode === "form_post" && !client.guest &&
    isWebUri(single(parameters, "redirect_uri") ?? "");
}

function invalid(detail: string): OAuthError {
  return new OAuthError("invalid_request", detail);
}
