import type { Context } from "hono";
import type { JSX } from "hono/jsx/jsx-runtime";
import * as z from "zod";
import type { Caller } from "../../../domain/caller.ts";
import { BatonError, type ErrorCode, hasCode } from "../../../domain/errors.ts";
import type { Principal } from "../../../domain/sessions/access_token.ts";
import type { Settings } from "../../settings/settings.ts";
import { isFromBrowser } from "../plumbing/browser.ts";
import { optionalText, text } from "../plumbing/fields.ts";
import { type Access, type Call, type Route, route, type RouteSpec } from "../routing/route.ts";
import { othersForm, postedVisit, refusal } from "./refusals.tsx";
import { Drafts } from "./shell/drafts.ts";
import { FORM_ID, isOthersForm } from "./shell/form_id.ts";
import { html, redirect } from "./shell/html.ts";
import { postedFields } from "./shell/posted_fields.ts";
import type { Purpose } from "./shell/purpose.ts";
import { RefusedPages } from "./shell/refused_pages.ts";
import { answerOnce } from "./shell/repeats.ts";
import { safeReturnTo } from "./shell/return_to.ts";
import { destinationAt, destinationFor, type PageServices, type Visit, visitOf } from "./shell/visit.ts";

/** A form field or query parameter. One that is missing counts as empty. */
export const field: z.ZodType<string, string | undefined> = optionalText.transform((value) => value ?? "");

/** A browser sends one field for each ticked box, and none if none is ticked. */
export const ticks: z.ZodType<string[], string | string[] | undefined> = z.union([text, z.array(text)]).optional()
  .transform((values) => [values ?? []].flat());

export const tick: z.ZodType<boolean, string | undefined> = optionalText.transform((value) => value !== undefined);

/** Refusals that the visitor can do something about on the same form. */
const MENDABLE: ReadonlySet<ErrorCode> = new Set([
  "invalid_request",
  "weak_password",
  "invalid_credentials",
  "username_taken",
  "email_taken",
  "client_name_taken",
  "changed_meanwhile",
  "email_unverified",
  "account_disabled",
  "last_admin",
  "last_owner",
  "last_way_in",
  "invalid_code",
  "invalid_passkey",
  "rate_limited",
  "unavailable",
]);

type PageSpec<Body, Query, Who extends Access> =
  & Pick<
    RouteSpec<Body, Query, Who>,
    "method" | "path" | "access" | "summary" | "body" | "query" | "amend" | "admit" | "leadsToChange"
  >
  & {
    /** `path` is the whole path, and not one under /account. */
    atRoot?: boolean;
    /** Its forms may end at an app, although its URL does not show that. */
    mayLeave?: boolean;
    /** For a page whose URL someone else writes, and so cannot carry it. */
    purposeOf?(c: Context): Purpose;
    /**
     * What a second press gets. By default it is the first's reply. `anew` is for a form that is better carried out again,
     * and `first` for one whose repeat would be refused, so that it holds even for a form that was sent with no id.
     */
    repeat?: "anew" | "first";
  };

/**
 * A route under /account that answers people: in HTML, in their language, and with the login page instead of a 401.
 * Every POST has a GET at the same path, to which a login or a reload comes back.
 */
export function page<Who extends Access, Verb extends RouteSpec["method"], Body = undefined, Query = undefined>(
  services: PageServices,
  spec: PageSpec<Body, Query, Who> & { method: Verb },
  handler: (call: Call<Body, Query, Who, Verb>, visit: Visit) => Response | Promise<Response>,
): Route {
  const [staying, leaving] = [securityHeaders(services.settings), securityHeaders()];
  const isForm = spec.method === "POST";
  const [drafts, refusedPages] = [new Drafts(services), new RefusedPages(services)];

  return route<Who, Verb, Body, Query>({
    ...spec,
    path: spec.atRoot ? spec.path : `/account${spec.path}`,
    isPage: true,
    formats: ["form"],
    reply: isForm ? { status: 303 } : { status: 200, mediaType: "text/html" },
    around: isForm && spec.repeat !== "anew" ? answerOnce(services, { withoutId: spec.repeat === "first" }) : undefined,
    refuse: (error, c) => refusal(services, c, { error, purpose: spec.purposeOf?.(c) }),
    amend(response, request) {
      const headers = spec.mayLeave || destinationFor(services.parts, request) ? leaving : staying;
      for (const [name, value] of Object.entries(headers)) response.headers.set(name, value);
      spec.amend?.(response, request);
    },
  }, async (call) => {
    const { c, caller } = call;
    const userId = (call as { principal?: Principal }).principal?.id;
    const fields = isForm ? await postedFields(c) : {};
    const visit = postedVisit(await visitOf(services, c, { userId, purpose: spec.purposeOf?.(c) }), fields);
    if (userId && isOthersForm(services.ports, fields[FORM_ID], userId)) return othersForm(visit);
    if (userId && !isForm && drafts.isOthers(c, userId)) {
      return drafts.forget(c, redirect(visit.link("", { notice: "not_yours" })));
    }
    const refused = isForm ? undefined : await refusedPages.find(c, visit, userId);
    if (refused) return refused;
    // What an admin has mailed is for someone else's visit.
    const mailing = spec.access !== "admin" && forMail(services, c.req.raw, visit);
    const response = await handler({ ...call, caller: { ...caller, ...mailing } }, visit);
    const isStuck = fields.noscript && isFromBrowser(c.req.raw) && response.status >= 400 && response.status < 500;
    return isStuck ? refusedPages.redirectTo(c, response, { caller, userId }) : response;
  });
}

/** So that a link which is mailed on the way speaks the visit's language, and leads on to its destination. */
function forMail({ origins, parts }: PageServices, request: Request, { purpose, language }: Visit): Partial<Caller> {
  const isAsked = purpose.languages ?? destinationAt(parts, purpose.returnTo ?? "")?.languages;
  const returnTo = safeReturnTo(purpose.returnTo, request, origins);
  return {
    purpose: { returnTo, languages: purpose.languages && language },
    ...isAsked && { acceptLanguage: language },
  };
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
    if (!(error instanceof BatonError) || !(MENDABLE.has(error.code) || error.errors) || error.cause !== undefined) {
      throw error;
    }
    return html(await again(error), error);
  }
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
