import type { MiddlewareHandler } from "hono";
import { incomingOf } from "../../adapters/http/guard/incoming.ts";
import { toBatonError } from "../../adapters/http/plumbing/problem.ts";
import { refusalReply } from "../../adapters/http/plumbing/refusal_page.ts";
import type { ApiOptions } from "../../application/sessions/authenticate_app.ts";
import type { Membership } from "../../domain/accounts/membership.ts";
import { asUser, type BatonUser } from "../client/claims.ts";
import type { AuthenticateOptions, Checkpoint, IdOf } from "./checkpoint.ts";
import { type Demands, demandsRefusal } from "./demands.ts";
import type { ResourceOptions } from "./protected_resource.ts";

/** Types `c.var.user`: `new Hono<BatonEnv>()`. */
export interface BatonEnv {
  /** `membership` is set by `requireMember`. */
  Variables: { user: BatonUser; membership: Membership };
}

/** What every version of Hono has in its `Context`. */
interface AnyContext {
  req: { raw: Request } & Record<"param" | "query" | "header", (name: string) => string | undefined>;
}

/** The first signature is for an app on Hono 4, whose `Context` is another class than that of Baton's Hono. */
export type Middleware =
  & ((c: { req: { raw: Request } }, next: () => Promise<void>) => Promise<Response | void>)
  & MiddlewareHandler<BatonEnv>;

/** Guards an application's routes. The embedded and the remote Baton are both one. */
export interface Protector {
  /** Lets a request in, renewing its tokens in passing, and sets `c.var.user`. Otherwise answers 401, 403 or 503. */
  authenticate(options?: AuthenticateOptions): Middleware;
  /** Answers 403 unless the user is a member of that organisation, with this permission there. Goes after `authenticate`. */
  requireMember<Context = AnyContext>(idOf: IdOf<Context>, ...permission: [permission?: string]): Middleware;
  /** Serves a resource's RFC 9728 metadata, and has refusals for that `audience` point to it. */
  protectedResource(options: ResourceOptions): Middleware;
  /** Checks an access token outside a request, revocation included, or fails with a `BatonError`. Never renews. */
  verify(accessToken: string, options?: ApiOptions): Promise<BatonUser>;
}

export function honoProtector(checkpoint: Checkpoint): Protector {
  return {
    authenticate: (options = {}) =>
      forAnyHono(async (c, next) => {
        const verdict = await checkpoint.check(c.req.raw, () => incomingOf(c), options);
        if (verdict.response) return verdict.response;
        const { admission, renewalWriter } = verdict;
        c.set("user", asUser(admission.principal));
        if (!admission.owed) return next();
        const stopSharing = verdict.share?.();
        // Hono has already turned a handler's error into a reply. This is for an error handler that throws.
        await next().catch((thrown: unknown) => {
          const error = toBatonError(thrown);
          checkpoint.report(error);
          c.res = refusalReply(error, c.req.raw);
        }).finally(stopSharing);
        const reply = await renewalWriter.deliver(c.res, admission);
        // Hono copies the old reply's headers over a new one, which would bring the handler's Cache-Control back.
        c.res = undefined;
        c.res = reply;
      }),
    requireMember: (idOf, ...permissions) =>
      forAnyHono(async (c, next) => {
        const demand = { organizationId: await idOf(c as never), permissions };
        const membership = await checkpoint.checkMember(c.get("user"), demand, () => c.req.raw);
        if (membership instanceof Response) return membership;
        c.set("membership", membership);
        await next();
      }),
    protectedResource(options) {
      const answer = checkpoint.describe(options);
      return forAnyHono((c, next) => answer(c.req.url, () => c.req.raw) ?? next());
    },
    verify: (accessToken, options) => checkpoint.verify(accessToken, options),
  };
}

/** Answers 403 unless the user has this permission. Goes after `authenticate`. */
export function requirePermission(permission: string): Middleware {
  return demanding({ permission });
}

/** Answers 403 unless the user has this role. Goes after `authenticate`. */
export function requireRole(role: string): Middleware {
  return demanding({ role });
}

/** Answers 403 unless the user logged in with a second factor. Goes after `authenticate`. */
export function requireMfa(): Middleware {
  return demanding({ mfa: true });
}

/** Answers 403 unless an app's token has this scope. Goes after `authenticate({ audience })`. */
export function requireScope(scope: string): Middleware {
  return demanding({ scope });
}

function demanding(demands: Demands): Middleware {
  return forAnyHono(async (c, next) => demandsRefusal(c.get("user"), demands, () => c.req.raw) ?? await next());
}

function forAnyHono(handler: MiddlewareHandler<BatonEnv>): Middleware {
  return handler as Middleware;
}
