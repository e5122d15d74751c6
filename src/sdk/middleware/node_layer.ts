import type { IncomingMessage, ServerResponse } from "node:http";
import onHeaders from "on-headers";
import type { Incoming } from "../../adapters/http/guard/incoming.ts";
import { SHARED_CACHE_HEADERS, SLOW_REPLY_MS } from "../../adapters/http/guard/renewal_writer.ts";
import type { ApiOptions } from "../../application/sessions/authenticate_app.ts";
import type { Membership } from "../../domain/accounts/membership.ts";
import { asUser, type BatonUser } from "../client/claims.ts";
import type { AuthenticateOptions, Checkpoint, IdOf, Passed } from "./checkpoint.ts";
import { type Demands, demandsRefusal } from "./demands.ts";
import type { ResourceOptions } from "./protected_resource.ts";

/** Express and Connect keep the whole path in `originalUrl` when a router has cut its prefix off `url`. */
export type NodeRequest = IncomingMessage & { user?: unknown; membership?: Membership; originalUrl?: string };

export type NodeMiddleware = (req: NodeRequest, res: ServerResponse, next: (error?: unknown) => void) => void;

export interface NodeProtector {
  /** Lets a request in, renewing its tokens in passing, and sets `req.user`. Otherwise answers 401, 403 or 503. */
  authenticate(options?: AuthenticateOptions): NodeMiddleware;
  /** Answers 403 unless the user is a member of that organisation, with this permission there, and sets `req.membership`. */
  requireMember<Request = NodeRequest & { params: Record<string, string | undefined> }>(
    idOf: IdOf<Request>,
    ...permission: [permission?: string]
  ): NodeMiddleware;
  /** Serves a resource's RFC 9728 metadata, and has refusals for that `audience` point to it. */
  protectedResource(options: ResourceOptions): NodeMiddleware;
  /** Checks an access token outside a request, revocation included, or fails with a `BatonError`. Never renews. */
  verify(accessToken: string, options?: ApiOptions): Promise<BatonUser>;
}

/** Not `req.user`, which other libraries write to as well. */
const users = new WeakMap<NodeRequest, BatonUser>();

export function nodeProtector(checkpoint: Checkpoint): NodeProtector {
  async function admit(req: NodeRequest, res: ServerResponse, options: AuthenticateOptions): Promise<boolean> {
    const request = toRequest(req);
    const describe = (): Incoming => ({ request, peer: req.socket.remoteAddress, identity: req });
    const verdict = await checkpoint.check(request, describe, { ...options, method: req.method });
    if (verdict.response) return await send(res, verdict.response).then(() => false);
    users.set(req, req.user = asUser(verdict.admission.principal));
    if (verdict.admission.owed) deliverWithHeaders(res, verdict);
    return true;
  }

  return {
    authenticate: (options = {}) => (req, res, next) =>
      void admit(req, res, options).then((isIn) => isIn && next(), next),
    requireMember(idOf, ...permissions) {
      async function isMember(req: NodeRequest, res: ServerResponse): Promise<boolean> {
        const demand = { organizationId: await idOf(req as never), permissions };
        const membership = await checkpoint.checkMember(users.get(req), demand, () => toRequest(req));
        if (membership instanceof Response) return await send(res, membership).then(() => false);
        req.membership = membership;
        return true;
      }
      return (req, res, next) => void isMember(req, res).then((isIn) => isIn && next(), next);
    },
    protectedResource(options) {
      const answer = checkpoint.describe(options);
      return (req, res, next) =>
        void (answer(req.originalUrl ?? req.url ?? "", () => toRequest(req))?.then((reply) => send(res, reply)).catch(
          next,
        ) ?? next());
    },
    verify: (accessToken, options) => checkpoint.verify(accessToken, options),
  };
}

/** Answers 403 unless the user has this permission. Goes after `authenticate`. */
export function requirePermission(permission: string): NodeMiddleware {
  return demanding({ permission });
}

/** Answers 403 unless the user has this role. Goes after `authenticate`. */
export function requireRole(role: string): NodeMiddleware {
  return demanding({ role });
}

/** Answers 403 unless the user logged in with a second factor. Goes after `authenticate`. */
export function requireMfa(): NodeMiddleware {
  return demanding({ mfa: true });
}

/** Answers 403 unless an app's token has this scope. Goes after `authenticate({ audience })`. */
export function requireScope(scope: string): NodeMiddleware {
  return demanding({ scope });
}

function demanding(demands: Demands): NodeMiddleware {
  return (req, res, next) => {
    const refusal = demandsRefusal(users.get(req), demands, () => toRequest(req));
    if (refusal) send(res, refusal).catch(next);
    else next();
  };
}

/** Without the body, which stays the application's to read. */
function toRequest({ headers: given, method, url, originalUrl = url, socket }: NodeRequest): Request {
  const headers = new Headers();
  for (const [name, value] of Object.entries(given)) if (!name.startsWith(":")) headers.set(name, String(value));
  const site = `${"encrypted" in socket ? "https" : "http"}://${given.host ?? given[":authority"]}`;
  // A bad host stays in the headers, and is refused there.
  const origin = URL.canParse(site) ? new URL(site).origin : "http://localhost";
  // `Request` refuses some methods. The real one is judged apart, and only a GET is sent to log in.
  return new Request(origin + (originalUrl?.startsWith("/") ? originalUrl : "/"), {
    method: method === "GET" ? method : "POST",
    headers,
  });
}

async function send(res: ServerResponse, response: Response): Promise<void> {
  const body = await response.text();
  res.statusCode = response.status;
  response.headers.forEach((value, name) => res.setHeader(name, value));
  res.end(body);
}

/** At the last moment, so that nothing the handler sets can replace the pair or make it cacheable. */
function deliverWithHeaders(
  res: ServerResponse,
  { admission, renewalWriter, share }: Passed,
): void {
  // Node writes headers without waiting, so the news of a logout has to be there already.
  const watch = setInterval(() => renewalWriter.catchUp(admission), 2 * SLOW_REPLY_MS);
  const stopSharing = share?.();
  function stop(): void {
    clearInterval(watch);
    stopSharing?.();
  }
  res.once("close", stop);
  if (res.closed) stop();
  onHeaders(res, () => {
    stop();
    const cookies = [res.getHeader("set-cookie") ?? []].flat().map(String);
    const own = new Headers(cookies.map((cookie) => ["set-cookie", cookie]));
    const owed = renewalWriter.headersFor(admission);
    if (renewalWriter.isSettledBy(own) || !owed.has("Cache-Control")) return;
    for (const name of res.getHeaderNames()) if (SHARED_CACHE_HEADERS.test(name)) res.removeHeader(name);
    owed.forEach((value, name) =>
      res.setHeader(name, name === "set-cookie" ? [...cookies, ...owed.getSetCookie()] : value)
    );
  });
}
