import { parse, serialize } from "hono/utils/cookie";
import type { Cryptography } from "../../../../application/ports/cryptography.ts";
import { ATTEMPT_LIFETIME_MS, type LoginAttempt } from "../../application/attempts.ts";

/** Proxies commonly refuse a Cookie header above 8 KB, and the session's own cookies need room too. */
const MAX_BYTES = 4000;
const MAX_ATTEMPTS = 8;

/** A cookie for each outside login that a browser has under way, so that two tabs do not disturb each other. */
export class AttemptCookies {
  readonly #crypto: Cryptography;
  readonly #secure: boolean;
  readonly #prefix: string;

  constructor(crypto: Cryptography, issuer: string) {
    this.#crypto = crypto;
    this.#secure = issuer.startsWith("https:");
    this.#prefix = `${this.#secure ? "__Host-" : ""}baton_outside_`;
  }

  find(request: Request, state: string): LoginAttempt | undefined {
    const attempt = this.#open(this.#held(request).get(this.#nameOf(state)));
    return attempt?.state === state ? attempt : undefined;
  }

  /** The oldest make room. A `returnTo` that could never fit is given up, and the login ends at the usual place. */
  keep(request: Request, { headers }: Response, attempt: LoginAttempt): void {
    const [whole, bare] = [attempt, { ...attempt, returnTo: "" }].map((one) =>
      this.#crypto.seal(`attempt ${JSON.stringify(one)}`)
    );
    const value = whole.length <= MAX_BYTES ? whole : bare;
    let bytes = value.length;
    const held = [...this.#held(request)].slice(-2 * MAX_ATTEMPTS)
      .map(([name, sealed]) => ({ name, sealed, startedAt: this.#open(sealed)?.startedAt ?? 0 }));
    held.sort((a, b) => b.startedAt - a.startedAt).forEach(({ name, sealed }, index) => {
      if ((bytes += sealed.length) > MAX_BYTES || index + 1 >= MAX_ATTEMPTS) this.#set(headers, name, "");
    });
    this.#set(headers, this.#nameOf(attempt.state), value);
  }

  forget({ headers }: Response, { state }: LoginAttempt): void {
    this.#set(headers, this.#nameOf(state), "");
  }

  #held({ headers }: Request): Map<string, string> {
    return new Map(
      Object.entries(parse(headers.get("Cookie") ?? "")).filter(([name]) => name.startsWith(this.#prefix)),
    );
  }

  #nameOf(state: string): string {
    return this.#prefix + state.slice(0, 8);
  }

  #open(sealed = ""): LoginAttempt | undefined {
    const json = /^attempt (.*)/s.exec(this.#crypto.unseal(sealed) ?? "")?.[1];
    return json && JSON.parse(json);
  }

  #set(headers: Headers, name: string, value: string): void {
    const maxAge = value ? ATTEMPT_LIFETIME_MS / 1000 : 0;
    const options = { path: "/", httpOnly: true, sameSite: "Lax", secure: this.#secure, maxAge } as const;
    headers.append("Set-Cookie", serialize(name, value, options));
  }
}
