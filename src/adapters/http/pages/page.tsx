import type { Context } from "hono";
import type { JSX } from "hono/jsx/jsx-runtime";
import * as z from "zod";
import type { Caller } from "../../../domain/caller.ts";
import { BatonError, type ErrorCode, hasCode } from "../../../domain/errors.ts";
import type { Settings } from "../../settings/settings.ts";
import { optionalText } from "../plumbing/fields.ts";
import { peerAddress } from "../plumbing/peer.ts";
import { errorHeaders, STATUS_OF } from "../plumbing/problem.ts";
import { bodyReader } from "../plumbing/validation.ts";
import { empty } from "../routing/replies.ts";
import { type Access, type Call, type Route, route, type RouteSpec } from "../routing/route.ts";
import { problemText } from "./shell/problems.ts";
import { destinationFor, type PageServices, type Visit, visitOf } from "./shell/visit.ts";
import { ErrorPage } from "./views/error.tsx";

/** A form field or query parameter. One that is missing counts as empty. */
export const field: z.ZodType<string, string | undefined> = optionalText.transform((value) => value ?? "");

/** Refusals that the visitor can do something about on the same form. */
const MENDABLE: ReadonlySet<ErrorCode> = new Set([
  "invalid_request",
  "weak_password",
  "invalid_credentials",
  "username_taken",
  "email_taken",
  "client_name_taken",
  "email_unverified",
  "account_disabled",
  "last_admin",
  "last_way_in",
  "invalid_code",
  "invalid_passkey",
  "rate_limited",
  "unavailable",
]);

type PageSpec<Body, Query, Who extends Access> =
  & Pick<
    RouteSpec<Body, Query, Who>,
    "method" | "path" | "access" | "summary" | "body" | "query" | "amend" | "admit"
  >
  & {
    /** `path` is the whole path, and not one under /account. */
    atRoot?: boolean;
    /** Its forms may end at an app, although its URL does not show that. */
    mayLeave?: boolean;
    /**
     * A double click sends a form twice, and the browser drops the first reply. Given the refusal of a form, this gives
     * that reply again if the work turns out to be done.
     */
    ifDone?(
      error: BatonError,
      call: { c: Context; body: Body; caller: Caller },
      visit: Visit,
    ): Promise<Response | undefined>;
  };

/** A route under /account that answers people: in HTML, in their language, and with the login page instead of a 401. */
export function page<Who extends Access, Verb extends RouteSpec["method"], Body = undefined, Query = undefined>(
  services: PageServices,
  spec: PageSpec<Body, Query, Who> & { method: Verb },
  handler: (call: Call<Body, Query, Who, Verb>, visit: Visit) => Response | Promise<Response>,
): Route {
  const [staying, leaving] = [securityHeaders(services.settings), securityHeaders()];
  const readBody = spec.body && bodyReader(spec.body, ["form"]);

  async function refuse(error: BatonError, c: Context): Promise<Response> {
    const visit = visitOf(services, c);
    const caller = services.callerOf({ request: c.req.raw, peer: peerAddress(c) });
    const repeat = async (): Promise<Response | undefined> =>
      spec.ifDone?.(error, { c, body: await readBody?.(c) as Body, caller }, visit);
    // If that cannot be shown, for whatever reason, the refusal stands.
    return spec.ifDone && await repeat().catch(() => undefined) || refusal(error, c, visit);
  }

  return route<Who, Verb, Body, Query>({
    ...spec,
    path: spec.atRoot ? spec.path : `/account${spec.path}`,
    isPage: true,
    formats: ["form"],
    reply: spec.method === "GET" ? { status: 200, mediaType: "text/html" } : { status: 303 },
    refuse,
    amend(response, request) {
      const headers = spec.mayLeave || destinationFor(services.parts, request) ? leaving : staying;
      for (const [name, value] of Object.entries(headers)) response.headers.set(name, value);
      spec.amend?.(response, request);
    },
  }, (call) => handler(call, visitOf(services, call.c)));
}

export function html(view: JSX.Element, error?: BatonError): Response {
  return new Response(`<!DOCTYPE html>${view}`, {
    status: error ? STATUS_OF[error.code] : 200,
    headers: {
      "Content-Type": "text/html; charset=utf-8",
      "Cache-Control": "no-store",
      "Vary": "Accept-Language",
      ...error && errorHeaders(error),
    },
  });
}

export function redirect(location: string): Response {
  return empty(303, { Location: location });
}

/** For a page whose URL holds a token. */
export function sendNoReferrer(response: Response): void {
  response.headers.set("Referrer-Policy", "no-referrer");
}

/** Ending what has already ended is no failure: the form may have been sent twice. */
export function unlessGone(error: unknown): void {
  if (!hasCode(error, "not_found")) throw error;
}

/** Does what a form asks, or shows the form again with what was wrong. */
export async function submit(
  work: () => Promise<Response>,
  again: (error: BatonError) => JSX.Element | Promise<JSX.Element>,
): Promise<Response> {
  try {
    return await work();
  } catch (error) {
    // A store's failure goes on, to be logged with its cause.
    if (!(error instanceof BatonError) || !MENDABLE.has(error.code) || error.cause !== undefined) throw error;
    return html(await again(error), error);
  }
}

function refusal(error: BatonError, c: Context, visit: Visit): Response {
  const needsProof = error.code === "reauthentication_required";
  if (STATUS_OF[error.code] !== 401 && !needsProof) {
    return html(<ErrorPage visit={visit} message={problemText(error, visit)} />, error);
  }
  const { pathname, search } = new URL(c.req.url);
  const path = c.req.method === "GET" ? /\/account(\/(?:admin|factors).*)/.exec(pathname)?.[1] : undefined;
  const returnTo = path && visit.link(path) + search;
  if (!needsProof) return redirect(visit.link("/login", { return_to: returnTo }));
  return redirect(visit.link("/login", { return_to: returnTo ?? visit.link(), prompt: "login", notice: "confirm" }));
}

/**
 * Browsers apply form-action to every redirect after a form too, so it has to name where return_to may lead. On the way
 * to an app there is no `site` and no such rule, since the app may redirect again to anywhere.
 */
function securityHeaders(site?: Pick<Settings, "issuer" | "allowedOrigins">): Record<string, string> {
  const forms = site
    ? `form-action ${["'self'", new URL(site.issuer).origin, ...site.allowedOrigins].join(" ")}; `
    : "";
  return {
    "Content-Security-Policy": "default-src 'none'; style-src 'self'; script-src 'self'; img-src 'self'; " +
      `${forms}frame-ancestors 'none'; base-uri 'none'`,
    "X-Frame-Options": "DENY",
    "X-Content-Type-Options": "nosniff",
    // Not no-referrer, which makes a form's Origin "null" and so fails the cross-site check over plain http.
    "Referrer-Policy": "same-origin",
  };
}
