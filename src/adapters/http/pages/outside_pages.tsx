import type { Context } from "hono";
import * as z from "zod";
import { demandFreshProof } from "../../../application/gate/fresh_proof.ts";
import { beginAttempt, finishAttempt, providerNamed } from "../../../application/outside/attempts.ts";
import { linkAccount, unlinkAccount } from "../../../application/outside/link_accounts.ts";
import { loginFromOutside } from "../../../application/outside/outside_login.ts";
import type { Provider } from "../../../application/ports/providers.ts";
import { checkAccessToken } from "../../../application/sessions/check_access_token.ts";
import { BatonError } from "../../../domain/errors.ts";
import { OutsideRefusal } from "../../../domain/outside/linked_account.ts";
import { describeError } from "../../log/logger.ts";
import { needsLogin } from "../plumbing/problem.ts";
import { parameter, type Route } from "../routing/route.ts";
import { accountViewer } from "./account_pages.tsx";
import { AttemptCookies } from "./attempt_cookies.ts";
import { Entrance } from "./entrance.tsx";
import { field, html, page, redirect, submit, unlessGone } from "./page.tsx";
import { formErrors, problemText } from "./shell/problems.ts";
import type { PageServices, Visit } from "./shell/visit.ts";
import { ErrorPage } from "./views/error.tsx";
import { OnwardPage } from "./views/links.tsx";

const GET = { method: "GET", access: "public" } as const;
const POST = { method: "POST", access: "user" } as const;

/** Logging in with an outside provider, and linking and unlinking one. */
export function outsidePages(services: PageServices): Route[] {
  const { ports, settings, logger, cookies } = services;
  const entrance = new Entrance(services);
  const attempts = new AttemptCookies(ports.crypto, settings.issuer);
  const accountView = accountViewer(services);
  const issuerHost = new URL(settings.issuer).hostname;
  const providerOf = (c: Context): Provider => providerNamed(ports, parameter(c, "provider"));

  /** A refusal ends on a page that says why and has a way on: the login page, or one that leads to the account. */
  async function explain(
    error: unknown,
    { visit, provider, returnTo }: { visit: Visit; provider: Provider; returnTo?: string },
  ): Promise<Response> {
    const isOutside = error instanceof OutsideRefusal;
    if (!(error instanceof BatonError) || needsLogin(error) || (!isOutside && error.cause !== undefined)) throw error;
    if (error.cause !== undefined) {
      logger.log("warn", "outside login failed", { provider: provider.name, cause: describeError(error.cause) });
    }
    const message = isOutside ? visit.text.links.problems[error.reason](provider.label) : problemText(error, visit);
    if (returnTo === undefined) return html(<ErrorPage {...{ visit, message }} />, error);
    // Anew, or the provider would answer with the same account at once.
    return html(await entrance.loginPage({ visit, returnTo }, { errors: { form: message }, anew: true }), error);
  }

  return [
    page(services, {
      ...GET,
      path: "/login/:provider",
      summary: "Log in with an outside provider",
      query: z.object({ return_to: field, prompt: field }),
    }, async ({ c, query: { return_to: returnTo, prompt } }, visit) => {
      const [provider, anew] = [providerOf(c), prompt === "login"];
      const [accessToken] = cookies.read(c.req.raw.headers).accessTokens;
      const isConfirming = anew && (await checkAccessToken(ports, accessToken)).status === "valid";
      try {
        const { url, attempt } = await beginAttempt(ports, provider, { returnTo, anew, isConfirming });
        const response = redirect(url);
        attempts.keep(c.req.raw, response, attempt);
        return response;
      } catch (error) {
        return explain(error, { visit, provider, returnTo });
      }
    }),

    page(
      services,
      {
        ...GET,
        path: "/callback/:provider",
        summary: "Where an outside provider sends the browser back",
        mayLeave: true,
      },
      async ({ c, caller }, visit) => {
        const [provider, request] = [providerOf(c), c.req.raw];
        const attempt = attempts.find(request, c.req.query("state") ?? "");
        if (!attempt) return explain(new OutsideRefusal("expired"), { visit, provider, returnTo: "" });
        const { linking, returnTo, isConfirming } = attempt;
        const query = new URL(request.url).search.slice(1);
        const response = await finishAttempt(ports, provider, { attempt, query }).then((person) =>
          linking
            ? linkAccount(ports, person, { linking, caller }).then(() => redirect(visit.link("", { notice: "linked" })))
            : entrance.enter(
              { request, visit, returnTo, caller },
              (arrival) => loginFromOutside(ports, person, { ...arrival, isConfirming }),
            )
        ).catch((error: unknown) => explain(error, { visit, provider, returnTo: linking ? undefined : returnTo }));
        attempts.forget(response, attempt);
        return response;
      },
    ),

    page(
      services,
      { ...POST, path: "/links/:provider", summary: "Link an outside account" },
      async ({ c, principal, caller }, visit) => {
        const provider = providerOf(c);
        const { user, by: sessionId } = await demandFreshProof(ports, { principal, caller });
        const linking = { id: user.id, sessionId, factorsVersion: user.factors.version };
        // The callback is on the issuer's host, which another host's cookie does not reach.
        const host = URL.parse(c.req.header("Origin") ?? "")?.hostname ?? issuerHost;
        if (host !== issuerHost) return onward(visit, provider, `${settings.issuer}/account`);
        try {
          const { url, attempt } = await beginAttempt(ports, provider, { returnTo: "", linking, anew: true });
          const response = onward(visit, provider, url);
          attempts.keep(c.req.raw, response, attempt);
          return response;
        } catch (error) {
          return explain(error, { visit, provider });
        }
      },
    ),

    page(
      services,
      { ...POST, path: "/links/:provider/remove", summary: "Unlink an outside account" },
      ({ c, principal, caller }, visit) =>
        submit(async () => {
          const confirmed = await demandFreshProof(ports, { principal, caller });
          await unlinkAccount(ports, confirmed, { provider: parameter(c, "provider"), caller }).catch(unlessGone);
          return redirect(visit.link("", { notice: "saved" }));
        }, (error) => accountView(visit, principal, { errors: formErrors(error, visit) })),
    ),
  ];
}

/** Not a redirect, which the account page's form-action rule would stop. */
function onward(visit: Visit, { label }: Provider, url: string): Response {
  const response = html(<OnwardPage {...{ visit, url, label }} />);
  response.headers.set("Refresh", `0; url=${url}`);
  return response;
}
