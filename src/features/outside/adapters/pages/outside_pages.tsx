import type { Context } from "hono";
import * as z from "zod";
import { enter, loginPage } from "../../../../adapters/http/pages/enter.tsx";
import { ownAction } from "../../../../adapters/http/pages/own_actions.tsx";
import { field, html, page, redirect, unlessGone } from "../../../../adapters/http/pages/page.tsx";
import { problemText } from "../../../../adapters/http/pages/shell/problems.ts";
import type { PageServices, Visit } from "../../../../adapters/http/pages/shell/visit.ts";
import { userAction } from "../../../../adapters/http/pages/user_actions.tsx";
import { ErrorPage } from "../../../../adapters/http/pages/views/error.tsx";
import { needsLogin } from "../../../../adapters/http/plumbing/problem.ts";
import { parameter, type Route } from "../../../../adapters/http/routing/route.ts";
import { describeError } from "../../../../adapters/log/logger.ts";
import { demandFreshProof } from "../../../../application/gate/fresh_proof.ts";
import { checkAccessToken } from "../../../../application/sessions/check_access_token.ts";
import { BatonError } from "../../../../domain/errors.ts";
import { beginLinking, beginLogin, finishAttempt, providerNamed } from "../../application/attempts.ts";
import { linkAccount, unlinkAccount } from "../../application/link_accounts.ts";
import { loginFromOutside } from "../../application/outside_login.ts";
import type { Provider, ProviderPorts } from "../../application/ports.ts";
import { OutsideRefusal } from "../../domain/linked_account.ts";
import { AttemptCookies } from "./attempt_cookies.ts";
import { OUTSIDE_TEXT } from "./text.ts";
import { OnwardPage } from "./views.tsx";

const GET = { method: "GET", access: "public" } as const;
/** Logging in with an outside provider, and linking and unlinking one. */
export function outsidePages(services: PageServices<ProviderPorts>): Route[] {
  const { ports, settings, logger, cookies } = services;
  const attempts = new AttemptCookies(ports.crypto, settings.issuer);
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
    const message = isOutside
      ? OUTSIDE_TEXT[visit.language].problems[error.reason](provider.label)
      : problemText(error, visit);
    if (returnTo === undefined) return html(<ErrorPage {...{ visit, message }} />, error);
    // Anew, or the provider would answer with the same account at once.
    return html(await loginPage(services, { visit, returnTo }, { errors: { form: message }, anew: true }), error);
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
        const { url, attempt } = await beginLogin(ports, provider, { returnTo, anew, isConfirming });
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
            : enter(services, { request, visit, returnTo, caller }, {
              work: (arrival) => loginFromOutside(ports, person, { ...arrival, isConfirming }),
            })
        ).catch((error: unknown) => explain(error, { visit, provider, returnTo: linking ? undefined : returnTo }));
        attempts.forget(response, attempt);
        return response;
      },
    ),

    page(
      services,
      { method: "POST", access: "user", path: "/links/:provider", summary: "Link an outside account" },
      async ({ c, principal, caller }, visit) => {
        const provider = providerOf(c);
        const proof = await demandFreshProof(ports, { principal, caller });
        // The callback is on the issuer's host, which another host's cookie does not reach.
        const host = URL.parse(c.req.header("Origin") ?? "")?.hostname ?? issuerHost;
        if (host !== issuerHost) return onward(visit, provider, `${settings.issuer}/account`);
        try {
          const { url, attempt } = await beginLinking(ports, provider, proof);
          const response = onward(visit, provider, url);
          attempts.keep(c.req.raw, response, attempt);
          return response;
        } catch (error) {
          return explain(error, { visit, provider });
        }
      },
    ),

    ownAction(
      services,
      { path: "/links/:provider/remove", summary: "Unlink an outside account" },
      (proof, { c }) => unlinkAccount(ports, proof, parameter(c, "provider")).catch(unlessGone),
    ),

    userAction(
      services,
      { path: "/links/:provider/remove", summary: "Unlink a user's outside account", notice: "saved" },
      ({ c, user, caller }) => unlinkAccount(ports, { user, caller }, parameter(c, "provider")).catch(unlessGone),
    ),
  ];
}

/** Not a redirect, which the account page's form-action rule would stop. */
function onward(visit: Visit, { label }: Provider, url: string): Response {
  const response = html(<OnwardPage {...{ visit, url, label }} />);
  response.headers.set("Refresh", `0; url=${url}`);
  return response;
}
