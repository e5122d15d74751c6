import { type CookieOptions, parse, serialize } from "hono/utils/cookie";
import type { IssuedTokens } from "../../../domain/sessions/access_token.ts";
import { parseRefreshToken } from "../../../domain/sessions/refresh_token.ts";
import { groupBy } from "../plumbing/group_by.ts";

/** RFC 6265bis section 5.5: browsers keep no cookie for longer. */
const MAX_AGE_SECONDS = 400 * 86_400;
/** Each that is tried may cost a signature check or a store read. */
const MAX_OF_ONE_NAME = 4;

const LEFT = "__Host-baton_ended";
const MAX_LEFT = 20;

export interface CookieScope {
  issuer: string;
  cookieDomain?: string;
}

/** A browser has several cookies of one name after BATON_COOKIE_DOMAIN has changed. The likeliest comes first. */
export interface Jar {
  accessTokens: string[];
  refreshTokens: string[];
}

/** The two cookies of a browser's session. Scripts can read neither. */
export class SessionCookies {
  readonly accessName: string;
  readonly refreshName: string;
  readonly #options: CookieOptions;
  readonly #pattern: RegExp;
  /** Set-Cookie values that delete what a narrower cookie domain has left. A wider one may be another Baton's. */
  readonly #strayDeletions: string[];

  constructor({ issuer, cookieDomain }: CookieScope) {
    const secure = issuer.startsWith("https:");
    // `__Host-` keeps a sibling subdomain from planting its own session, but rules out a Domain.
    const prefixFor = (domain?: string): string => !secure ? "" : domain ? "__Secure-" : "__Host-";
    const prefix = prefixFor(cookieDomain);
    this.accessName = `${prefix}baton_access`;
    this.refreshName = `${prefix}baton_refresh`;
    // Lax, not Strict: a link from another site must not look like a logout.
    this.#options = { path: "/", httpOnly: true, sameSite: "Lax", secure, domain: cookieDomain };
    this.#pattern = new RegExp(
      `(?:^|;)\\s*(?:${prefix}|${prefixFor()})baton_(access|refresh)\\s*=\\s*"?(?=[^;\\s"])`,
      "g",
    );
    this.#strayDeletions = narrowerScopes(new URL(issuer).hostname, cookieDomain).flatMap((domain) =>
      ["access", "refresh"].map((kind) =>
        serialize(`${prefixFor(domain)}baton_${kind}`, "", { ...this.#options, domain, maxAge: 0 })
      )
    );
  }

  read(headers: Headers): Jar {
    const header = headers.get("Cookie") ?? "";
    const jar: Jar = { accessTokens: [], refreshTokens: [] };
    for (let match; (match = this.#pattern.exec(header));) {
      // A pattern would take far longer than `indexOf` to pass over a token.
      const [start, semicolon] = [this.#pattern.lastIndex, header.indexOf(";", this.#pattern.lastIndex)];
      const value = header.slice(start, this.#pattern.lastIndex = semicolon < 0 ? header.length : semicolon).trimEnd();
      (match[1] === "access" ? jar.accessTokens : jar.refreshTokens)
        .push(value.endsWith('"') ? value.slice(0, -1) : value);
    }
    // Browsers send the oldest first.
    if (jar.accessTokens.length > 1) jar.accessTokens = jar.accessTokens.reverse().slice(0, MAX_OF_ONE_NAME);
    if (jar.refreshTokens.length > 1) {
      jar.refreshTokens = newestOfEachSessionFirst(jar.refreshTokens.reverse()).slice(0, MAX_OF_ONE_NAME);
    }
    return jar;
  }

  write(headers: Headers, tokens: IssuedTokens): void {
    this.#append(headers, this.accessName, tokens.accessToken, tokens.expiresInSeconds);
    this.#append(headers, this.refreshName, tokens.refreshToken, tokens.refreshExpiresInSeconds);
    for (const [name, value] of tokens.bindingOffer ?? []) headers.append(name, value);
  }

  /** As Set-Cookie has it. With no `seconds`, it lacks Max-Age. */
  accessCookie(value: string, seconds?: number): string {
    return serialize(this.accessName, value, { ...this.#options, maxAge: seconds });
  }

  get accessDeletion(): string {
    return this.accessCookie("", 0);
  }

  /** Only for a session that has just been ended. A refusal may be an old request's, with newer cookies in the jar. */
  clear(headers: Headers): void {
    this.clearStrays(headers);
    for (const name of [this.accessName, this.refreshName]) this.#append(headers, name, "", 0);
  }

  /**
   * A bound browser gets its cookies back by its key alone. If it has left a session without proving itself, this has it
   * end that session at its next proof. It has to come along on a renewal that another site causes, too.
   */
  markLeft(request: Request, headers: Headers, sessionIds: readonly string[]): void {
    if (sessionIds.length === 0 || !this.#options.secure) return;
    const all = [...new Set([...sessionIds, ...this.leftSessionIds(request.headers)])].slice(0, MAX_LEFT);
    headers.append(
      "Set-Cookie",
      serialize(LEFT, all.join("."), {
        path: "/",
        httpOnly: true,
        secure: true,
        sameSite: "None",
        maxAge: MAX_AGE_SECONDS,
      }),
    );
  }

  leftSessionIds(headers: Headers): string[] {
    return parse(headers.get("Cookie") ?? "", LEFT)[LEFT]?.split(".") ?? [];
  }

  clearStrays(headers: Headers): void {
    for (const deletion of this.#strayDeletions) headers.append("Set-Cookie", deletion);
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

/** The host alone, and each domain from the issuer's host up to the one below `cookieDomain`. */
function narrowerScopes(host: string, cookieDomain: string | undefined): (string | undefined)[] {
  if (!cookieDomain) return [];
  const domains = host.split(".").map((_, index, labels) => labels.slice(index).join("."));
  return [undefined, ...domains.filter((domain) => domain.length > cookieDomain.length)];
}

/** A stray may hold a spent token of the live session, and presenting that would end it. */
function newestOfEachSessionFirst(tokens: string[]): string[] {
  const parsed = tokens.map((token) => ({ token, sessionId: token, generation: 0, ...parseRefreshToken(token) }));
  return [...groupBy(parsed, ({ sessionId }) => sessionId).values()]
    .flatMap((ofOneSession) => ofOneSession.sort((a, b) => b.generation - a.generation))
    .map(({ token }) => token);
}
