import { invalidRequest } from "../../../domain/errors.ts";
import { type IssuedTokens, tokenTypeOf } from "../../../domain/sessions/access_token.ts";

const RETRY_KEY = "X-Refresh-Retry-Key";

/** With the value `cookie`, the remote middleware says where the token that it passes on came from. */
export const SOURCE_HEADER = "X-Refresh-Source";

/** RFC 9110 section 11.1: the scheme is case-insensitive. Another scheme is the application's business. */
export function bearerToken(headers: Headers): string | undefined {
  // Deno has a short cut for this name, `host` and `content-type`, in lower case only.
  const value = headers.get("authorization");
  return value?.slice(0, 7).toLowerCase() === "bearer " ? value.slice(7).trim() : undefined;
}

/** RFC 9449 section 7.1. */
export function dpopToken(headers: Headers): string | undefined {
  const value = headers.get("authorization");
  return value?.slice(0, 5).toLowerCase() === "dpop " ? value.slice(5).trim() : undefined;
}

export function refreshTokenHeader(headers: Headers): string | undefined {
  return headers.get("X-Refresh-Token") || undefined;
}

/** A short key could be guessed by someone who holds a spent token. */
export function retryKeyHeader(headers: Headers): string | undefined {
  const key = headers.get(RETRY_KEY) ?? undefined;
  if (key === undefined || key.length >= 22) return key;
  throw invalidRequest([{ field: RETRY_KEY, message: "must be a random value of at least 22 characters" }]);
}

export function tokenHeaders(tokens: IssuedTokens): Record<string, string> {
  return {
    // Deno checks each character of a header, which takes twice as long in a string made by concatenation.
    "Authorization": [tokenTypeOf(tokens), tokens.accessToken].join(" "),
    "X-Refresh-Token": tokens.refreshToken,
    "X-Refresh-Expires-In": String(tokens.refreshExpiresInSeconds),
  };
}

/** With the value `true`, it says that the token came with a valid access token; see `RefreshRequest.isEarly`. */
export const EARLY_HEADER = "X-Refresh-Early";

/** The browser's access cookie, or `none`, from a middleware that knows of bound sessions. */
export const ACCESS_HEADER = "X-Refresh-Access-Token";
