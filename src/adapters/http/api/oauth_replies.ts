import type { Context } from "hono";
import type { Introspection } from "../../../application/sessions/introspect.ts";
import type { BatonError, ErrorCode } from "../../../domain/errors.ts";
import { type OAuthCode, OAuthError } from "../../../domain/oauth_error.ts";
import { tokenTypeOf } from "../../../domain/sessions/access_token.ts";
import { BadProof } from "../../../domain/sessions/binding.ts";
import { type TokenScope, toPayload } from "../../jose/claims.ts";
import { usesBasic } from "../guard/service_key.ts";
import { errorHeaders, needsLogin, STATUS_OF } from "../plumbing/problem.ts";
import { json } from "../routing/replies.ts";
import type { TokenSet } from "./grant_types.ts";

const OAUTH_CODE_OF: Partial<Record<ErrorCode, string>> = {
  missing_token: "invalid_client",
  invalid_token: "invalid_client",
  unavailable: "temporarily_unavailable",
  rate_limited: "temporarily_unavailable",
  internal_error: "server_error",
};

/** RFC 6749 section 5.1. */
export function oauthTokenReply(
  tokens: TokenSet,
): Response {
  const reply = {
    access_token: tokens.accessToken,
    token_type: tokenTypeOf(tokens),
    expires_in: tokens.expiresInSeconds,
    refresh_token: tokens.refreshToken,
    id_token: tokens.idToken,
    scope: tokens.principal.scopes?.join(" "),
  };
  return json(reply, 200, { Pragma: "no-cache" });
}

export function introspectionReply(result: Introspection, scope: TokenScope): Response {
  if (result.kind === "inactive") return json({ active: false });
  if (result.kind === "access") {
    const payload = toPayload(result.claims, scope);
    return json({ active: true, token_type: tokenTypeOf({ isBound: payload.cnf !== undefined }), ...payload });
  }
  const { user, session, expiresAt } = result;
  const { grant } = session;
  // No `aud` and no `token_type`, so that a resource server which checks either takes no refresh token for access.
  return json({
    active: true,
    iss: scope.issuer,
    client_id: result.clientId,
    scope: grant?.scopes.join(" "),
    sub: user.id,
    username: user.username,
    sid: session.id,
    exp: Math.floor(expiresAt / 1000),
  });
}

/** RFC 6749 section 5.2. */
export function oauthRefusal(error: BatonError, c: Context): Response {
  const { code, message } = error;
  if (code === "invalid_refresh_token" || code === "refresh_token_reused") return oauthError("invalid_grant", message);
  if (code === "invalid_proof") {
    // RFC 9449 sections 5 and 8.
    const nonce = error instanceof BadProof && error.nonce;
    return json({ error: proofErrorOf(error), error_description: message }, 400, nonce ? { "DPoP-Nonce": nonce } : {});
  }
  const name = error instanceof OAuthError ? error.oauthCode : OAUTH_CODE_OF[code] ?? "invalid_request";
  const isBasic = needsLogin(error) && usesBasic(c.req.raw.headers);
  // Client libraries report a challenge in place of the body, so an app that used no header gets none.
  if (name === "invalid_client" && error instanceof OAuthError && !isBasic) return oauthError(name, message);
  const headers = isBasic ? { "WWW-Authenticate": 'Basic realm="baton"' } : errorHeaders(error);
  return json(
    { error: name, error_description: message },
    code === "unsupported_media_type" ? 400 : STATUS_OF[code],
    headers,
  );
}

export function proofErrorOf(error: BatonError): string {
  return error instanceof BadProof && error.nonce ? "use_dpop_nonce" : "invalid_dpop_proof";
}

export function oauthError(error: OAuthCode, description: string): Response {
  return json({ error, error_description: description }, 400);
}
