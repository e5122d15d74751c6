import { BatonError } from "./errors.ts";

export type OAuthCode =
  | "invalid_request"
  | "invalid_client"
  | "invalid_grant"
  | "invalid_scope"
  | "invalid_target"
  | "unauthorized_client"
  | "unsupported_grant_type"
  | "unsupported_response_type"
  | "request_not_supported"
  | "request_uri_not_supported"
  | "access_denied"
  | "authorization_pending"
  | "slow_down"
  | "expired_token"
  | "invalid_redirect_uri"
  | "invalid_client_metadata"
  | "login_required"
  | "consent_required";

/** A refusal that OAuth has its own name for. */
export class OAuthError extends BatonError {
  readonly oauthCode: OAuthCode;

  constructor(oauthCode: OAuthCode, detail: string) {
    super(oauthCode === "invalid_client" ? "invalid_token" : "invalid_request", detail);
    this.oauthCode = oauthCode;
  }
}

export function unknownClient(): OAuthError {
  return new OAuthError("invalid_client", "The client id or secret is wrong or missing. See: baton client list");
}
