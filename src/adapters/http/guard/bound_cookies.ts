import { hasCode, unavailable } from "../../../domain/errors.ts";
import { StaleAccessCookie } from "../plumbing/stale_cookie.ts";
import { SessionCookies } from "./cookies.ts";

/** The browser has a key, and could not get a new cookie with it, as when Baton answered 503. */
export function hasSkippedProof({ headers }: Request): boolean {
  return headers.has("Secure-Session-Skipped");
}

/** For a `catch` around the use of a browser's cookies. Only a browser that cannot prove itself has to log in. */
export function explainUnproved(error: unknown, request: Request, cookies: SessionCookies): never {
  if (!hasCode(error, "invalid_proof")) throw error;
  if (hasSkippedProof(request)) throw unavailable("The renewal of this browser's session");
  throw cookies.read(request.headers).accessTokens.length > 0 ? new StaleAccessCookie(cookies.accessDeletion) : error;
}

/** Has the browser send the same request again. The default is relative, since a proxy may have cut a prefix off. */
export function onceMore({ deletion }: StaleAccessCookie, request: Request, url?: string): Response {
  const { pathname, search } = new URL(request.url);
  const location = url ?? `.${pathname.slice(pathname.lastIndexOf("/"))}${search}`;
  return new Response(null, {
    status: 307,
    headers: { "Cache-Control": "no-store", "Set-Cookie": deletion, "Location": location },
  });
}
