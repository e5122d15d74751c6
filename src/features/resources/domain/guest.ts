import { OAuthError } from "../../../domain/oauth_error.ts";
import { isLoopback } from "../../../domain/url.ts";

/** An app that nobody registered, in its own words. */
export interface Guest {
  readonly id: string;
  /** The URL of its metadata document, or null if it has registered itself. */
  readonly documentUrl: string | null;
  readonly name: string;
  readonly redirectUris: readonly string[];
  /** When it said so. */
  readonly createdAt: number;
}

const MAX_URIS = 10;

/** Those that a browser runs, shows or handles itself, and so are no app's. */
const BROWSER_SCHEME =
  /^(javascript|vbscript|livescript|data|blob|file|filesystem|about|view-source|jar|resource|wss?|s?ftps?|intent|mailto|tel|sms|mhtml|res|mk|its|shell|search(-ms)?|ms-.*|microsoft-edge.*|(chrome|googlechrome|devtools|edge|brave|opera|vivaldi|firefox|moz|safari|x-safari|web\+).*):$/;

/**
 * Of RFC 7591's metadata, only these two count. Clients send grant types, methods and redirect URIs for every provider at
 * once, so what cannot be used here is passed over.
 */
export function describeGuest(
  metadata: unknown,
  problemOf: (uri: string) => string | undefined,
): Pick<Guest, "name" | "redirectUris"> {
  const { client_name: name, redirect_uris: uris } = Object(metadata);
  const redirectUris = [...new Set(Array.isArray(uris) ? uris : [])].filter((uri) =>
    typeof uri === "string" && uri.length <= 500 && !problemOf(uri) && leadsToApp(new URL(uri))
  ).slice(0, MAX_URIS);
  if (redirectUris.length === 0) {
    throw new OAuthError(
      "invalid_redirect_uri",
      "redirect_uris must list an https URL, an http URL on localhost, or a URL with an app's own scheme.",
    );
  }
  const line = typeof name === "string"
    ? name.toWellFormed().replace(/[\p{Cc}\p{Cf}\p{Z}]+/gu, " ").replace(/["“”„«»]/g, "'").trim()
    : "";
  return { name: [...line].slice(0, 60).join("") || "?", redirectUris };
}

function leadsToApp(url: URL): boolean {
  return url.protocol === "http:" ? isLoopback(url) : !BROWSER_SCHEME.test(url.protocol);
}

/** The URL, if this client id is one of a metadata document (draft-ietf-oauth-client-id-metadata-document section 3). */
export function documentUrlOf(clientId: string): URL | undefined {
  const url = clientId.length <= 255 && clientId.startsWith("https://") ? URL.parse(clientId) : null;
  // Parsing drops dot segments, so a URL that has one does not come out as it went in.
  return url?.href === clientId && url.pathname !== "/" && !/[#"]/.test(clientId) && !url.username && !url.password
    ? url
    : undefined;
}

/** Fails unless the document is this client's, and lets it do without a secret. */
export function vetDocument(document: unknown, clientId: string): void {
  const {
    client_id: id,
    token_endpoint_auth_method: method = "none",
    token_endpoint_auth_methods_supported: methods,
    client_secret: secret,
  } = Object(document);
  if (id !== clientId) throw badDocument("has another client_id than its own URL");
  if (secret !== undefined || (method !== "none" && !(Array.isArray(methods) && methods.includes("none")))) {
    throw badDocument("must allow the token_endpoint_auth_method none, and have no secret");
  }
}

export function badDocument(fault: string): OAuthError {
  return new OAuthError("invalid_client_metadata", `The app's metadata document ${fault}.`);
}
