export type ErrorCode =
  | "invalid_request"
  | "weak_password"
  | "invalid_reset_token"
  | "invalid_link"
  | "email_unverified"
  | "email_taken"
  | "invalid_credentials"
  | "missing_token"
  | "invalid_token"
  | "token_expired"
  | "token_revoked"
  | "invalid_refresh_token"
  | "refresh_token_reused"
  | "forbidden"
  | "account_disabled"
  | "signup_closed"
  | "cross_site_request"
  | "not_found"
  | "method_not_allowed"
  | "username_taken"
  | "last_admin"
  | "too_large"
  | "unsupported_media_type"
  | "rate_limited"
  | "internal_error"
  | "unavailable";

export interface FieldError {
  field: string;
  message: string;
}

export interface ErrorExtras {
  errors?: FieldError[];
  retryAfterSeconds?: number;
  /** For the operator's log; never sent to a client. */
  cause?: unknown;
}

/** A refusal with a stable code. The message is public: it says what to do and never holds a secret. */
export class BatonError extends Error {
  override readonly name = "BatonError";
  readonly code: ErrorCode;
  readonly errors: FieldError[] | undefined;
  readonly retryAfterSeconds: number | undefined;

  constructor(code: ErrorCode, detail: string, extras: ErrorExtras = {}) {
    super(detail, extras.cause === undefined ? undefined : { cause: extras.cause });
    this.code = code;
    this.errors = extras.errors;
    this.retryAfterSeconds = extras.retryAfterSeconds;
  }
}

/** A fault that only the operator can mend, such as a bad setting or the wrong secret. One line a problem. */
export class SetupError extends Error {
  override readonly name = "SetupError";
}

export function hasCode(error: unknown, code: ErrorCode): error is BatonError {
  return error instanceof BatonError && error.code === code;
}

export function invalidRequest(errors: FieldError[]): BatonError {
  const detail = errors.map(({ field, message }) => `${field} ${message}`).join("; ");
  return new BatonError("invalid_request", `${detail}.`, { errors });
}

/** Never a 401: clients drop their tokens on 401, and an outage must log no one out. */
export function unavailable(what: string, cause?: unknown): BatonError {
  return new BatonError("unavailable", `${what} is unavailable. Try again shortly.`, {
    retryAfterSeconds: 1,
    cause,
  });
}
