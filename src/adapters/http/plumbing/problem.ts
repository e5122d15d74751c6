import { BatonError, type ErrorCode, SetupError, unavailable } from "../../../domain/errors.ts";
import { BadProof, DPOP_ALGORITHMS } from "../../../domain/sessions/binding.ts";
import { StaleAccessCookie } from "./stale_cookie.ts";

export const STATUS_OF: Readonly<Record<ErrorCode, number>> = {
  invalid_request: 400,
  weak_password: 400,
  invalid_reset_token: 400,
  invalid_link: 400,
  invalid_credentials: 401,
  second_factor_required: 401,
  second_factor_setup_required: 401,
  invalid_code: 401,
  invalid_ticket: 401,
  invalid_passkey: 401,
  missing_token: 401,
  invalid_token: 401,
  token_expired: 401,
  token_revoked: 401,
  invalid_refresh_token: 401,
  refresh_token_reused: 401,
  invalid_proof: 401,
  forbidden: 403,
  reauthentication_required: 403,
  mfa_required: 403,
  account_disabled: 403,
  email_unverified: 403,
  signup_closed: 403,
  cross_site_request: 403,
  not_found: 404,
  method_not_allowed: 405,
  username_taken: 409,
  email_taken: 409,
  client_name_taken: 409,
  last_admin: 409,
  last_owner: 409,
  last_way_in: 409,
  changed_meanwhile: 412,
  too_large: 413,
  uri_too_long: 414,
  unsupported_media_type: 415,
  rate_limited: 429,
  internal_error: 500,
  unavailable: 503,
};

// RFC 9457 section 4.2.1: with the type about:blank, the title is the status phrase.
const TITLE_OF: Readonly<Record<number, string>> = {
  400: "Bad Request",
  401: "Unauthorized",
  403: "Forbidden",
  404: "Not Found",
  405: "Method Not Allowed",
  409: "Conflict",
  412: "Precondition Failed",
  413: "Content Too Large",
  414: "URI Too Long",
  415: "Unsupported Media Type",
  429: "Too Many Requests",
  500: "Internal Server Error",
  503: "Service Unavailable",
};

export function problemResponse(error: BatonError): Response {
  const status = STATUS_OF[error.code];
  const { code, message: detail, errors, ticket, methods } = error;
  const body = { type: "about:blank", title: TITLE_OF[status], status, code, detail, errors, ticket, methods };
  return new Response(JSON.stringify(body), {
    status,
    headers: { "Content-Type": "application/problem+json", "Cache-Control": "no-store", ...errorHeaders(error) },
  });
}

export function errorHeaders(error: BatonError): Record<string, string> {
  const { code, retryAfterSeconds } = error;
  if (code === "invalid_proof") return proofChallenge(error);
  if (retryAfterSeconds !== undefined) return { "Retry-After": String(retryAfterSeconds) };
  if (code === "forbidden") return { "WWW-Authenticate": 'Bearer realm="baton", error="insufficient_scope"' };
  if (STATUS_OF[code] !== 401) return {};
  // RFC 6750 section 3.1: a request without a token gets no error code.
  const hadToken = code !== "missing_token" && code.includes("token");
  return { "WWW-Authenticate": `Bearer realm="baton"${hadToken ? ', error="invalid_token"' : ""}` };
}

/** RFC 9449 sections 7.1, 7.2 and 9. */
function proofChallenge(error: BatonError): Record<string, string> {
  const algs = `algs="${DPOP_ALGORITHMS.join(" ")}"`;
  if (error instanceof StaleAccessCookie) {
    return { "WWW-Authenticate": 'Bearer realm="baton"', "Set-Cookie": error.deletion };
  }
  if (!(error instanceof BadProof)) {
    return { "WWW-Authenticate": `Bearer realm="baton", error="invalid_token", DPoP ${algs}` };
  }
  if (!error.nonce) return { "WWW-Authenticate": `DPoP error="invalid_dpop_proof", ${algs}` };
  return { "WWW-Authenticate": `DPoP error="use_dpop_nonce", ${algs}`, "DPoP-Nonce": error.nonce };
}

export function needsLogin(error: unknown): boolean {
  return error instanceof BatonError && STATUS_OF[error.code] === 401 && !(error instanceof StaleAccessCookie);
}

/** What a client may be told about anything that was thrown. */
export function toBatonError(error: unknown): BatonError {
  if (error instanceof BatonError) return error;
  if (error instanceof SetupError) return unavailable("The login service", error);
  return new BatonError("internal_error", "Something went wrong on the server. Its log has the cause.", {
    cause: error,
  });
}
