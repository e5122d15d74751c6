import type { IssuedTokens } from "../../../domain/sessions/access_token.ts";
import type { SessionCookies } from "../guard/cookies.ts";
import type { Transport } from "../guard/guard.ts";
import { tokenHeaders } from "../guard/token_headers.ts";

const JSON_HEADERS = { "Content-Type": "application/json", "Cache-Control": "no-store" };
const JSON_INIT = { headers: JSON_HEADERS };

export function json(body: unknown, status = 200, headers?: Record<string, string>): Response {
  return new Response(JSON.stringify(body), { status, headers: { ...JSON_HEADERS, ...headers } });
}

export function jsonText(body: string): Response {
  return new Response(body, JSON_INIT);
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
      { accessToken, refreshToken, tokenType: "Bearer", expiresIn, recoveryCodes },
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
