import type { Context } from "hono";
import { NoSuchUser } from "../../../application/accounts/change_user.ts";
import { BatonError } from "../../../domain/errors.ts";
import { Unfinished } from "../../../domain/outbox/follow_up.ts";
import { withParameters } from "../../../domain/url.ts";
import { ProofSkipped } from "../guard/bound_cookies.ts";
import { needsLogin } from "../plumbing/problem.ts";
import { parameter } from "../routing/route.ts";
import { Drafts } from "./shell/drafts.ts";
import { FORM_ID } from "./shell/form_id.ts";
import { html, redirect } from "./shell/html.ts";
import { type Fields, postedFields } from "./shell/posted_fields.ts";
import { problemText } from "./shell/problems.ts";
import type { Purpose } from "./shell/purpose.ts";
import { type PageServices, type Visit, visitOf } from "./shell/visit.ts";
import { ErrorPage, NoUserPage } from "./views/error.tsx";

/** Answers whatever a page has not: with the way to log in and come back, or with a page that says why. */
export async function refusal(
  services: PageServices,
  c: Context,
  { error, purpose }: { error: BatonError; purpose: Purpose | undefined },
): Promise<Response> {
  const isPosted = c.req.method === "POST";
  const fields = isPosted ? await postedFields(c) : {};
  const own = postedVisit(await visitOf(services, c, { purpose }), fields);
  // A URL that someone else has written works once.
  const visit = purpose ? { ...own, here: own.link(purpose.returnTo ? "/login" : "") } : own;
  const needsProof = error.code === "reauthentication_required";
  if (error instanceof NoSuchUser && c.req.param("username")) {
    return html(<NoUserPage visit={visit} name={parameter(c, "username")} />, error);
  }
  if (!needsProof && !needsLogin(error)) {
    // An unfinished change is made, and needs no second try.
    const mayRetry = error.code === "unavailable" && !(error instanceof Unfinished);
    const view = (
      <ErrorPage visit={visit} message={problemText(error, visit)} retry={mayRetry ? visit.here : undefined}>
        {error instanceof ProofSkipped && (
          <a
            class="button tall"
            href={visit.link("/login", {
              prompt: "login",
              ...!visit.purpose.returnTo && !visit.here.includes("/login") && { return_to: visit.here },
            })}
          >
            {visit.text.logIn}
          </a>
        )}
      </ErrorPage>
    );
    return html(view, error);
  }
  const toLogin = (returnTo?: string): Response =>
    redirect(needsProof ? confirmUrl(visit, returnTo ?? visit.link()) : visit.link("/login", { return_to: returnTo }));
  if (!isPosted) {
    const isDefault = visit.here.split("?")[0] === `${visit.base}/account` && !services.settings.appUrl;
    return toLogin(isDefault ? undefined : visit.here);
  }
  // Another site's form comes without cookies too, and must not be laid before the user as their own.
  if (!services.origins.trusts(c.req.raw) || !(needsProof || fields[FORM_ID])) return toLogin();
  return new Drafts(services).keep(
    c,
    toLogin(withParameters(visit.here, { notice: "resume" })),
    fields,
  );
}

/** The login page for a user who has to show that it is still them. */
export function confirmUrl(visit: Visit, returnTo: string, notice = "confirm"): string {
  return visit.link("/login", { return_to: returnTo, prompt: "login", notice });
}

export function othersForm(visit: Visit): Response {
  const view = <ErrorPage visit={visit} message={visit.text.problems.othersForm} />;
  return html(view, new BatonError("forbidden", "The form was shown to another user."));
}

/** A form may name its destination in its body. */
export function postedVisit(visit: Visit, { return_to: returnTo }: Fields): Visit {
  return typeof returnTo === "string" && returnTo ? visit.with({ returnTo }) : visit;
}
