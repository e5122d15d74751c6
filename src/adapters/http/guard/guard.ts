import type { Context } from "hono";
import { authenticate, type Authenticated } from "../../../application/authenticate.ts";
import { checkKnownToken, type CheckPorts } from "../../../application/sessions/check_access_token.ts";
import type { IssuedTokens } from "../../../domain/sessions/access_token.ts";
import type { SessionCookies } from "./cookies.ts";
import type { Origins } from "./origins.ts";
import { bearerToken, refreshTokenHeader, retryKeyHeader, tokenHeaders } from "./token_headers.ts";

export type Transport = "header" | "cookie";

export interface Admission extends Authenticated {
  /** How new tokens go back. What came in a cookie never leaves in anything a script can read. */
  transport: Transport;
  /** The token has been seen before, and every request with it gets this same `principal` object. */
  recurring?: boolean;
}

export interface GuardParts {
  ports: CheckPorts;
  cookies: SessionCookies;
  origins: Origins;
  rotate(c: Context, request: { refreshToken: string; retryKey?: string }): Promise<IssuedTokens>;
}

export interface AdmitOptions {
  /** Never renew, for code that could not pass the new pair on. */
  verifyOnly?: boolean;
  /** The method to judge, when this request stands in for another. */
  method?: string;
}

/** Headers that tell a CDN to store a reply whatever Cache-Control says. */
const SHARED_CACHE_HEADERS = /^(surrogate-control|x-accel-expires|.+-cache-control)$/;

/** The HTTP side of `authenticate`, shared by Baton's own routes and by the middleware in both its forms. */
export class Guard {
  readonly #parts: GuardParts;
  /** A request can pass the guard twice, under stacked middleware. Spending its token again would look like theft. */
  readonly #renewals = new WeakMap<Context, Promise<IssuedTokens>>();

  constructor(parts: GuardParts) {
    this.#parts = parts;
  }

  /** What `admit` would give for a valid bearer token that has been seen before. Otherwise, ask `admit`. */
  admitAtOnce(request: Request): Admission | undefined {
    const bearer = bearerToken(request.headers);
    const check = bearer === undefined ? undefined : checkKnownToken(this.#parts.ports, bearer);
    if (check?.status !== "valid") return undefined;
    return { principal: check.claims.principal, transport: "header", recurring: true };
  }

  async admit(c: Context, { verifyOnly, method }: AdmitOptions = {}): Promise<Admission> {
    const { ports, cookies, origins } = this.#parts;
    const { headers } = c.req.raw;
    const bearer = bearerToken(headers);
    const fromHeader = refreshTokenHeader(headers);
    const jar = cookies.read(headers);
    const byCookie = bearer === undefined && (jar.accessToken ?? jar.refreshToken) !== undefined;
    if (byCookie) origins.demandTrusted(c.req.raw, method);

    const refreshToken = fromHeader ?? jar.refreshToken;
    const renewal = refreshToken === undefined || verifyOnly ? undefined : {
      refreshToken,
      standsAlone: fromHeader === undefined,
      rotate: () => this.#renewOnce(c, refreshToken),
    };
    const { principal, renewed } = await authenticate(ports, { accessToken: bearer ?? jar.accessToken, renewal });
    return { principal, renewed, transport: byCookie || (renewed && fromHeader === undefined) ? "cookie" : "header" };
  }

  /** Puts a renewed pair on the reply, whatever its status, unless the handler has issued or cleared tokens itself. */
  deliver(response: Response, { renewed, transport }: Admission): Response {
    const { cookies } = this.#parts;
    if (!renewed || response.headers.has("X-Refresh-Token") || cookies.areSetIn(response.headers)) return response;
    // A copy, since the headers of a fetched or redirecting Response cannot be changed.
    const reply = new Response(response.body, response);
    const { headers } = reply;
    if (transport === "cookie") cookies.write(headers, renewed);
    else for (const [name, value] of Object.entries(tokenHeaders(renewed))) headers.set(name, value);
    for (const name of [...headers.keys()]) if (SHARED_CACHE_HEADERS.test(name)) headers.delete(name);
    headers.set("Cache-Control", "no-store");
    return reply;
  }

  #renewOnce(c: Context, refreshToken: string): Promise<IssuedTokens> {
    const retryKey = retryKeyHeader(c.req.raw.headers);
    const renewal = this.#renewals.get(c) ?? this.#parts.rotate(c, { refreshToken, retryKey });
    this.#renewals.set(c, renewal);
    return renewal;
  }
}
