import { type CookieOptions, parse, serialize } from "hono/utils/cookie";
import type { IssuedTokens } from "../../../domain/sessions/access_token.ts";

/** RFC 6265bis section 5.5: browsers keep no cookie for longer. */
const MAX_AGE_SECONDS = 400 * 86_400;

export interface CookieScope {
  issuer: string;
  cookieDomain?: string;
}

/** The two cookies of a browser's session. Scripts can read neither. */
export class SessionCookies {
  readonly accessName: string;
  readonly refreshName: string;
  readonly #options: CookieOptions;

  constructor({ issuer, cookieDomain }: CookieScope) {
    const secure = issuer.startsWith("https:");
    // `__Host-` keeps a sibling subdomain from planting its own session, but rules out a Domain.
    const prefix = !secure ? "" : cookieDomain ? "__Secure-" : "__Host-";
    this.accessName = `${prefix}baton_access`;
    this.refreshName = `${prefix}baton_refresh`;
    // Lax, not Strict: a link from another site must not look like a logout.
    this.#options = { path: "/", httpOnly: true, sameSite: "Lax", secure, domain: cookieDomain };
  }

  read(headers: Headers): { accessToken?: string; refreshToken?: string } {
    const header = headers.get("Cookie");
    const cookies = header ? parse(header) : {};
    return { accessToken: cookies[this.accessName] || undefined, refreshToken: cookies[this.refreshName] || undefined };
  }

  write(headers: Headers, tokens: IssuedTokens): void {
    this.#append(headers, this.accessName, tokens.accessToken, tokens.expiresInSeconds);
    this.#append(headers, this.refreshName, tokens.refreshToken, tokens.refreshExpiresInSeconds);
  }

  /** Only for a session that has just been ended. A refusal may be an old request's, with newer cookies in the jar. */
  clear(headers: Headers): void {
    for (const name of [this.accessName, this.refreshName]) this.#append(headers, name, "", 0);
  }

  areSetIn(headers: Headers): boolean {
    return headers.getSetCookie().some((cookie) => cookie.startsWith(`${this.refreshName}=`));
  }

  #append(headers: Headers, name: string, value: string, seconds: number): void {
    headers.append(
      "Set-Cookie",
      serialize(name, value, { ...this.#options, maxAge: Math.min(seconds, MAX_AGE_SECONDS) }),
    );
  }
}
