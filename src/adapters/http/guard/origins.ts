import { BatonError } from "../../../domain/errors.ts";

const SAFE_METHODS = new Set(["GET", "HEAD", "OPTIONS"]);

/** Which web origins may act with a user's cookies. */
export class Origins {
  readonly #allowed: ReadonlySet<string>;

  constructor({ issuer, allowedOrigins }: { issuer: string; allowedOrigins: readonly string[] }) {
    this.#allowed = new Set([new URL(issuer).origin, ...allowedOrigins]);
  }

  /** Baton's own is the first. */
  get all(): string[] {
    return [...this.#allowed];
  }

  allows(origin: string): boolean {
    return this.#allowed.has(origin);
  }

  /** SameSite alone would let sibling subdomains and other ports through. A request with neither header is not from a browser. */
  trusts(request: Request): boolean {
    const origin = request.headers.get("Origin");
    const site = request.headers.get("Sec-Fetch-Site");
    if (origin !== null && this.allows(origin)) return true;
    return site === null ? origin === null || isOwnHost(origin, request) : site === "same-origin" || site === "none";
  }

  /** Refuses a state-changing request that a page of another origin made the browser send. */
  demandTrusted(request: Request, method: string = request.method): void {
    if (SAFE_METHODS.has(method) || this.trusts(request)) return;
    throw new BatonError(
      "cross_site_request",
      "This request comes from another site. If that site is yours, add its origin to BATON_ALLOWED_ORIGINS, and restart Baton and any app that uses its middleware.",
    );
  }
}

/** Browsers send Sec-Fetch-Site only to https and localhost. The scheme is left out, as a proxy may have ended TLS. */
function isOwnHost(origin: string, request: Request): boolean {
  return URL.canParse(origin) && new URL(origin).host === new URL(request.url).host;
}
