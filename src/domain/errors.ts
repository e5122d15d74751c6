export type ErrorCode =
  | "invalid_request"
  | "weak_password"
  | "invalid_reset_token"
  | "invalid_link"
  | "email_unverified"
  | "email_taken"
  | "invalid_credentials"
  | "second_factor_required"
  | "second_factor_setup_required"
  | "invalid_code"
  | "invalid_ticket"
  | "invalid_passkey"
  | "reauthentication_required"
  | "mfa_required"
  | "last_way_in"
  | "missing_token"
  | "invalid_token"
  | "token_expired"
  | "token_revoked"
  | "invalid_refresh_token"
  | "refresh_token_reused"
  | "invalid_proof"
  | "forbidden"
  | "account_disabled"
  | "signup_closed"
  | "cross_site_request"
  | "not_found"
  | "method_not_allowed"
  | "username_taken"
  | "client_name_taken"
  | "last_admin"
  | "last_owner"
  | "changed_meanwhile"
  | "too_large"
  | "uri_too_long"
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
  ticket?: string;
  methods?: string[];
  /** For the operator's log; never sent to a client. */
  cause?: unknown;
}

/** A refusal with a stable code. The message is public: it says what to do and never holds a secret. */
export class BatonError extends Error {
  override readonly name = "BatonError";
  readonly code: ErrorCode;
  readonly errors: FieldError[] | undefined;
  readonly retryAfterSeconds: number | undefined;
  /** Of a login that needs a second step, with the `methods` that it can take. */
  declare readonly ticket: string | undefined;
  readonly methods: string[] | undefined;

  constructor(code: ErrorCode, detail: string, extras: ErrorExtras = {}) {
    super(detail, extras.cause === undefined ? undefined : { cause: extras.cause });
    this.code = code;
    this.errors = extras.errors;
    this.retryAfterSeconds = extras.retryAfterSeconds;
    this.methods = extras.methods;
    // Not enumerable, so that printing the error does not show it.
    if (extras.ticket) Object.defineProperty(this, "ticket", { value: extras.ticket });
  }

  /** The messages of `errors`, by the name of their field. */
  get fields(): Record<string, string | undefined> {
    return Object.fromEntries(this.errors?.map(({ field, message }) => [field, message]) ?? []);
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

/** Makes a refusal of bad input say which item of a file it is about. Any other error stays as it is. */
export function aboutItem(error: unknown, noun: string, index: number): unknown {
  return hasCode(error, "invalid_request")
    ? new BatonError(error.code, `${noun} ${index + 1} of the file: ${error.message}`)
    : error;
}
