import type { Context, MiddlewareHandler } from "hono";
import type { Admission, Guard } from "../../adapters/http/guard/guard.ts";
import { hostRefusal } from "../../adapters/http/plumbing/host.ts";
import { problemResponse, STATUS_OF, toBatonError } from "../../adapters/http/plumbing/problem.ts";
import { authenticate } from "../../application/authenticate.ts";
import type { CheckPorts } from "../../application/sessions/check_access_token.ts";
import type { BatonError } from "../../domain/errors.ts";
import type { Principal } from "../../domain/sessions/access_token.ts";

/** Who a request comes from, as its access token says. */
export type BatonUser = Principal;

/** Types `c.var.user`: `new Hono<BatonEnv>()`. */
export interface BatonEnv {
  Variables: { user: BatonUser };
}

export interface AuthenticateOptions {
  /** Refuse an expired token instead of renewing it, where the reply cannot carry headers (a WebSocket upgrade). */
  verifyOnly?: boolean;
  /** Send a browser that asks for a page to Baton's login page and back, instead of answering 401. */
  redirectToLogin?: boolean;
}

/** Guards an application's routes. The embedded and the remote Baton are both one. */
export interface Protector {
  /** Lets a request in, renewing its tokens in passing, and sets `c.var.user`. Otherwise answers 401, 403 or 503. */
  authenticate(options?: AuthenticateOptions): MiddlewareHandler<BatonEnv>;
  /** Checks an access token outside a request, revocation included, or fails with a `BatonError`. Never renews. */
  verify(accessToken: string): Promise<BatonUser>;
}

export interface ProtectorParts {
  guard: Guard;
  ports: CheckPorts;
  issuer: string;
}

/** `report` hears of faults that are not the client's. */
export function createProtector(parts: () => Promise<ProtectorParts>, report: (error: BatonError) => void): Protector {
  return {
    authenticate: ({ verifyOnly, redirectToLogin } = {}) => async (c, next) => {
      const badHost = hostRefusal(c.req.raw);
      if (badHost) return badHost;
      let ready: ProtectorParts | undefined;
      let admission: Admission;
      try {
        ready = await parts();
        admission = ready.guard.admitAtOnce(c.req.raw) ?? await ready.guard.admit(c, { verifyOnly });
      } catch (thrown) {
        const error = toBatonError(thrown);
        const status = STATUS_OF[error.code];
        if (status >= 500) report(error);
        if (!ready || status !== 401 || !redirectToLogin || !wantsPage(c)) return problemResponse(error);
        return c.redirect(loginUrl(c, ready.issuer), 303);
      }

      c.set("user", admission.principal);
      if (!admission.renewed) return next();
      // Hono has already turned a handler's error into a reply. This is for an error handler that throws.
      await next().catch((thrown: unknown) => {
        const error = toBatonError(thrown);
        report(error);
        c.res = problemResponse(error);
      });
      const reply = ready.guard.deliver(c.res, admission);
      // Hono copies the old reply's headers over a new one, which would bring the handler's Cache-Control back.
      c.res = undefined;
      c.res = reply;
    },

    async verify(accessToken) {
      return (await authenticate((await parts()).ports, { accessToken })).principal;
    },
  };
}

function wantsPage({ req }: Context): boolean {
  return req.method === "GET" && (req.header("Accept") ?? "").includes("text/html");
}

function loginUrl({ req }: Context, issuer: string): string {
  const here = new URL(req.url);
  // Behind a proxy that ends TLS the request looks like http, but Secure cookies come back only over https.
  if (issuer.startsWith("https:")) here.protocol = "https:";
  return `${issuer}/account/login?return_to=${encodeURIComponent(here.href)}`;
}
