import type { Context } from "hono";
import * as z from "zod";
import { incomingOf } from "../../../../adapters/http/guard/incoming.ts";
import { type Asker, ownAction } from "../../../../adapters/http/pages/own_actions.tsx";
import { field, page } from "../../../../adapters/http/pages/page.tsx";
import { html, redirect } from "../../../../adapters/http/pages/shell/html.ts";
import { problemText } from "../../../../adapters/http/pages/shell/problems.ts";
import type { Purpose } from "../../../../adapters/http/pages/shell/purpose.ts";
import type { PageServices, Visit } from "../../../../adapters/http/pages/shell/visit.ts";
import { ErrorPage } from "../../../../adapters/http/pages/views/error.tsx";
import { needsLogin, toBatonError } from "../../../../adapters/http/plumbing/problem.ts";
import { parameter, type Route } from "../../../../adapters/http/routing/route.ts";
import type { Caller } from "../../../../domain/caller.ts";
import { BatonError } from "../../../../domain/errors.ts";
import { OAuthError } from "../../../../domain/oauth_error.ts";
import { withParameters } from "../../../../domain/url.ts";
import { authorize, findDestination, type Outcome } from "../../application/authorize.ts";
import { loginMark } from "../../application/login_marks.ts";
import { endApp, heldApps } from "../../application/own_apps.ts";
import type { AppPorts } from "../../application/ports.ts";
import { recordRefusal, unknownId } from "../../application/refusals.ts";
import { isPostedBack, single } from "../../domain/authorization_request.ts";
import { isGeneratedId } from "../../domain/client.ts";
import { isLocalListener } from "../../domain/redirect_uri.ts";
import { appText } from "../texts/text.ts";
import { parametersOf, SKIPS_ADDRESS } from "./app_request.ts";
import { postAsGet } from "./post_as_get.ts";
import { BadRequestPage, ConsentPage, nameOfApp, NoRolePage } from "./views.tsx";
import { PostBackPage, RefusedGuestPage, type WayBack } from "./way_back.tsx";

/** The parameter that holds a `loginMark`. */
const MARK = "baton_mark";

/** What a browser sees of OpenID Connect: logging in to an app, agreeing to it, and ending it. */
export function appPages(services: PageServices<AppPorts>): Route[] {
  const { ports, guard, renewalWriter, origins, settings } = services;

  async function answerApp(
    c: Context,
    visit: Visit,
    { caller, consent }: { caller: Caller; consent?: { answer: "allow" | "deny"; user: string } },
  ): Promise<Response> {
    const incoming = incomingOf(c);
    const query = new URL(c.req.url).searchParams;
    const parameters = parametersOf(query);
    const destination = await findDestination(ports, parameters, caller);
    if (destination.redirectUri === undefined) {
      const problem = destination.client ? "unknown_redirect" : "unknown_client";
      const uri = destination.client ? single(parameters, "redirect_uri") : undefined;
      const reason = !destination.client
        ? destination.fault ?? unknownId(single(parameters, "client_id"))
        : uri
        ? "redirect_uri is not registered"
        : "redirect_uri is required.";
      await recordRefusal(ports, { ...destination, caller }, { reason, uri });
      const view = (
        <BadRequestPage visit={visit.with({ returnTo: undefined })} {...{ uri, problem }} fault={destination.fault} />
      );
      return html(view, new OAuthError("invalid_request", problem));
    }
    const admission = await guard.admit(incoming, { ignoreHeaders: true }).catch((error: unknown) => {
      if (!needsLogin(error)) throw error;
      return undefined;
    });
    const principal = admission?.principal;
    const { client, redirectUri } = destination;
    const backToApp = (result: string | OAuthError): WayBack => ({
      redirectUri,
      isPosted: isPostedBack(parameters, client),
      fields: {
        ...typeof result === "string"
          ? { code: result }
          : { error: result.oauthCode, error_description: result.message },
        state: single(parameters, "state"),
        iss: settings.issuer,
      },
    });

    function goBack(result: string | OAuthError): Response {
      const back = backToApp(result);
      // RFC 9700 section 4.11.2: anyone can be such an app, and so have this page redirect to anywhere.
      if (result instanceof OAuthError && client.guest && !consent && !isLocalListener(redirectUri)) {
        return html(<RefusedGuestPage {...{ visit, back }} reason={result.message} />, result);
      }
      return back.isPosted
        ? html(<PostBackPage {...{ visit, back }} />)
        : redirect(withParameters(redirectUri, back.fields));
    }

    function toLogin(prompt: Purpose["prompt"]): string {
      const marked = new URLSearchParams(query);
      marked.set(MARK, loginMark(ports, parameters, principal?.sessionId));
      const returnTo = `${visit.base}/oauth/authorize?${marked}`;
      return visit.link("/login", { return_to: returnTo, prompt });
    }
    function show(outcome: Outcome): Response {
      if (outcome.next === "return") return goBack(outcome.result);
      if (outcome.next === "address") {
        return redirect(visit.link("/add-address", { return_to: `${visit.base}/oauth/authorize?${query}` }));
      }
      // With cookies that look good, the login page would only send the browser back.
      if (outcome.next === "log_in") return redirect(toLogin(outcome.isForced || principal ? "login" : undefined));
      const props = { ...outcome, client, redirectUri, visit, switchUser: toLogin("select_account") };
      if (outcome.next === "consent") {
        return html(<ConsentPage {...props} action={`${visit.base}/account/consent?${query}`} />);
      }
      const back = backToApp(new OAuthError("access_denied", "The user lacks the role that this app asks for."));
      return html(<NoRolePage {...props} back={back} />, new BatonError("forbidden", "no role"));
    }

    const response = await authorize(ports, {
      ...destination,
      parameters,
      principal,
      mark: single(parameters, MARK),
      skipsAddress: query.has(SKIPS_ADDRESS),
      // Someone else may have logged in since the page was shown.
      answer: consent?.user === principal?.id ? consent?.answer : undefined,
      caller: { ...caller, actor: principal?.username ?? null, actorId: principal?.id },
    }).then(show, (thrown: unknown) => {
      // A pair that has been renewed has to reach the browser.
      if (!admission?.owed) throw thrown;
      const error = toBatonError(thrown);
      return html(<ErrorPage visit={visit} message={problemText(error, visit)} />, error);
    });
    return admission ? renewalWriter.deliver(response, admission) : response;
  }

  return [
    page(
      services,
      {
        access: "public",
        atRoot: true,
        method: "GET",
        path: "/oauth/authorize",
        summary: "Log in to an app (OpenID Connect code flow)",
      },
      ({ c, caller }, visit) => answerApp(c, visit, { caller }),
    ),
    postAsGet(services, "/oauth/authorize"),
    page(
      services,
      { method: "GET", path: "/consent", access: "public", summary: "The same as /oauth/authorize" },
      ({ c, caller }, visit) => answerApp(c, visit, { caller }),
    ),
    page(services, {
      method: "POST",
      // The first's code may have been redeemed, and a second use would end its grant.
      repeat: "anew",
      path: "/consent",
      access: "public",
      summary: "Allow or deny an app",
      body: z.object({ answer: z.enum(["allow", "deny"]), user: field }),
    }, ({ c, body, caller }, visit) => {
      origins.demandTrusted(c.req.raw);
      return answerApp(c, visit, { caller, consent: body });
    }),
    ...ownAction(
      services,
      { path: "/apps/:client/end", summary: "End an app's access", notice: "app_ended", ask: appAsker(services) },
      async (proof, { c }) => {
        const clientId = parameter(c, "client");
        if (isGeneratedId(clientId)) await endApp(ports, proof, clientId);
      },
    ),
  ];
}

export function appAsker({ ports }: PageServices<AppPorts>): Asker {
  return async (user, { c, visit }) => {
    const { end, endLead } = appText(visit);
    const app = (await heldApps(ports, user)).find(({ id }) => id === parameter(c, "client"));
    return app && { title: end, lines: [endLead({ app: nameOfApp(app, visit) })], button: end };
  };
}
