import { type IssuedTokens, tokenTypeOf } from "../../../domain/sessions/access_token.ts";
import type { SessionCookies } from "../guard/cookies.ts";
import type { Transport } from "../guard/guard.ts";
import { tokenHeaders } from "../guard/token_headers.ts";

/**
 * Given more headers than a content type, Deno's constructor also builds a native copy of the reply, which costs more
 * than it saves. So the others are set afterwards.
 */
export function json(body: unknown, status = 200, more?: Record<string, string>): Response {
  const response = new Response(JSON.stringify(body), { status, headers: { "Content-Type": "application/json" } });
  const { headers } = response;
  headers.set("Cache-Control", "no-store");
  for (const name in more) headers.set(name, more[name]);
  return response;
}

/** The same for everyone, and readable from any origin. */
export function publicJson(body: unknown, { maxAgeSeconds }: { maxAgeSeconds: number }): Response {
  return json(body, 200, { "Cache-Control": `public, max-age=${maxAgeSeconds}`, "Access-Control-Allow-Origin": "*" });
}

export function empty(status = 204, headers?: Record<string, string>): Response {
  return new Response(null, { status, headers: { "Cache-Control": "no-store", ...headers } });
}

export function tokenReply(
  tokens: IssuedTokens & { recoveryCodes?: string[] },
  transport: Transport,
  cookies: SessionCookies,
): Response {
  const { accessToken, refreshToken, expiresInSeconds: expiresIn, recoveryCodes } = tokens;
  if (transport === "header") {
    return json(
      { accessToken, refreshToken, tokenType: tokenTypeOf(tokens), expiresIn, recoveryCodes },
      200,
      tokenHeaders(tokens),
    );
  }
  const response = json({ transport, expiresIn, recoveryCodes });
  cookies.write(response.headers, tokens);
  return response;
}

/** For a request that has ended its own session. */
export function sessionEnded(transport: Transport, cookies: SessionCookies): Response {
  const response = empty();
  if (transport === "cookie") cookies.clear(response.headers);
  return response;
}

/** With the tag that If-Match takes. */
export function taggedJson(body: unknown, tag: string, status = 200): Response {
  return json(body, status, { ETag: `"${tag}"` });
}
