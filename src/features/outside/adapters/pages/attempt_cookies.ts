import { SealedCookies } from "../../../../adapters/http/pages/shell/sealed_cookies.ts";
import type { Cryptography } from "../../../../application/ports/cryptography.ts";
import type { LoginAttempt } from "../../application/attempts.ts";

/** The outside logins that a browser has under way. Each outlasts its attempt, so that a late one keeps its purpose. */
export class AttemptCookies {
  readonly #cookies: SealedCookies<LoginAttempt>;

  constructor(crypto: Cryptography, issuer: string) {
    const terms = { issuer, prefix: "baton_outside_", label: "attempt", lifetimeMs: 24 * 3600_000, maxBytes: 4000 };
    this.#cookies = new SealedCookies(crypto, terms);
  }

  find(request: Request, state: string): LoginAttempt | undefined {
    const attempt = this.#cookies.find(request, nameOf(state));
    return attempt?.state === state ? attempt : undefined;
  }

  /** A `returnTo` that could never fit is given up, and the login ends at the usual place. */
  keep(request: Request, response: Response, attempt: LoginAttempt): Response {
    const name = nameOf(attempt.state);
    [attempt, { ...attempt, returnTo: "" }].some((value) => this.#cookies.keep(request, response, { name, value }));
    return response;
  }

  forget(request: Request, response: Response, { state }: LoginAttempt): Response {
    this.#cookies.forget(request, response, nameOf(state));
    return response;
  }
}

function nameOf(state: string): string {
  return state.slice(0, 8);
}
