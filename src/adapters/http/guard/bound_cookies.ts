import { type FindPorts, findTokenSession } from "../../../application/sessions/find_token_session.ts";
import { BatonError, hasCode } from "../../../domain/errors.ts";
import { StaleAccessCookie } from "../plumbing/stale_cookie.ts";
import { SessionCookies } from "./cookies.ts";

/** The browser has a key, and could not get a new cookie with it, as when Baton answered 503. */
export function hasSkippedProof({ headers }: Request): boolean {
  return headers.has("Secure-Session-Skipped");
}

export class ProofSkipped extends BatonError {
  constructor() {
    const cause = new Error("a bound browser sent Secure-Session-Skipped");
    super("unavailable", "This browser could not renew its session. Try again shortly, or log in.", {
      retryAfterSeconds: 1,
      cause,
    });
  }
}

/** After a login, for the bound sessions that the browser had and that could not be ended with it. */
export async function markLeftBehind(
  { ports, cookies }: { ports: FindPorts; cookies: SessionCookies },
  request: Request,
  reply: Response,
): Promise<Response> {
  const { refreshTokens } = cookies.read(request.headers);
  // The new cookies have to go out, whatever a store says.
  const found = await Promise.all(refreshTokens.map((token) => findTokenSession(ports, token).catch(() => undefined)));
  cookies.markLeft(
    request,
    reply.headers,
    found.flatMap((one) => one?.status === "found" && one.session.binding?.browser ? one.session.id : []),
  );
  return reply;
}

/** For a `catch` around the use of a browser's cookies. Only a browser that cannot prove itself has to log in. */
export function explainUnproved(error: unknown, request: Request, cookies: SessionCookies): never {
  if (!hasCode(error, "invalid_proof")) throw error;
  if (hasSkippedProof(request)) throw new ProofSkipped();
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
