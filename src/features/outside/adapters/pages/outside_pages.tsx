import type { Context } from "hono";
import * as z from "zod";
import { enter, loginPage, userInBrowser } from "../../../../adapters/http/pages/enter.tsx";
import { type Asker, ownAction } from "../../../../adapters/http/pages/own_actions.tsx";
import { field, page, unlessGone } from "../../../../adapters/http/pages/page.tsx";
import { Flash } from "../../../../adapters/http/pages/shell/flash.ts";
import { html, redirect } from "../../../../adapters/http/pages/shell/html.ts";
import { problemText } from "../../../../adapters/http/pages/shell/problems.ts";
import type { Purpose } from "../../../../adapters/http/pages/shell/purpose.ts";
import type { PageServices, Visit } from "../../../../adapters/http/pages/shell/visit.ts";
import { userAction } from "../../../../adapters/http/pages/user_actions.tsx";
import { ErrorPage } from "../../../../adapters/http/pages/views/error.tsx";
import { needsLogin } from "../../../../adapters/http/plumbing/problem.ts";
import { parameter, type Route } from "../../../../adapters/http/routing/route.ts";
import { describeError } from "../../../../adapters/log/logger.ts";
import { TermsRequired } from "../../../../application/accounts/signup_rules.ts";
import { BatonError } from "../../../../domain/errors.ts";
import { beginLinking, beginLogin, finishAttempt, providerNamed } from "../../application/attempts.ts";
import { linkAccount, unlinkAccount } from "../../application/link_accounts.ts";
import { loginFromOutside } from "../../application/outside_login.ts";
import type { Provider, ProviderPorts } from "../../application/ports.ts";
import { linkedAccountsOf, OutsideRefusal } from "../../domain/linked_account.ts";
import { outsideText } from "../texts/text.ts";
import { AttemptCookies } from "./attempt_cookies.ts";
import { termsPages, toTerms } from "./terms_pages.tsx";
import { OnwardPage } from "./views.tsx";

const GET = { method: "GET", access: "public" } as const;
/** Logging in with an outside provider, and linking and unlinking one. */
export function outsidePages(services: PageServices<ProviderPorts>): Route[] {
  const { ports, settings, logger } = services;
  const attempts = new AttemptCookies(ports.crypto, settings.issuer);
  const onwardUrls = new Flash<string>(services);
  const issuerHost = new URL(settings.issuer).hostname;
  const providerOf = (c: Context): Provider => providerNamed(ports, parameter(c, "provider"));

  /** A refusal ends on a page that says why and has a way on: the login page, or one that leads to the account. */
  async function explain(
    error: unknown,
    { request, visit, provider, isLinking }: {
      request: Request;
      visit: Visit;
      provider: Provider;
      isLinking?: boolean;
    },
  ): Promise<Response> {
    const isOutside = error instanceof OutsideRefusal;
    if (
      !(error instanceof BatonError) || (isLinking && needsLogin(error)) || (!isOutside && error.cause !== undefined)
    ) throw error;
    if (error.cause !== undefined) {
      logger.log("warn", "outside login failed", { provider: provider.name, cause: describeError(error.cause) });
    }
    const message = isOutside
      ? outsideText(visit).problems[error.reason]({ provider: provider.label })
      : problemText(error, visit);
    if (isLinking) return html(<ErrorPage {...{ visit, message }} />, error);
    const username = visit.purpose.confirmingId &&
      await userInBrowser(services, request).then((user) => user && visit.nameOf(user));
    // Anew, or the provider would answer with the same account at once.
    return html(await loginPage(services, visit, { username, errors: { form: message }, anew: true }), error);
  }

  /** The callback's URL is the provider's to write, so the purpose comes from the attempt. */
  function purposeOf(c: Context): Purpose {
    const { returnTo, languages, prompt, confirmingId } = attempts.find(c.req.raw, c.req.query("state") ?? "") ?? {};
    return { returnTo: returnTo || undefined, languages, prompt, confirmingId };
  }

  const ask: Asker = (user, { c, visit }) => {
    const [name, text] = [parameter(c, "provider"), outsideText(visit)];
    const label = ports.providers.all.find((one) => one.name === name)?.label ?? name;
    if (!linkedAccountsOf(user).some(({ provider }) => provider === name)) return undefined;
    return { title: text.unlinkTitle({ provider: label }), lines: [text.unlinkLead], button: text.unlink };
  };

  return [
    ...termsPages(services),

    page(services, {
      ...GET,
      path: "/login/:provider",
      summary: "Log in with an outside provider",
      query: z.object({ return_to: field, prompt: field, ui_locales: field }),
    }, async ({ c }, visit) => {
      const [provider, request] = [providerOf(c), c.req.raw];
      const { prompt, returnTo = "" } = visit.purpose;
      const isConfirming = prompt === "login" && await userInBrowser(services, request) !== undefined;
      try {
        const { url, attempt } = await beginLogin(ports, provider, {
          ...visit.purpose,
          returnTo,
          anew: Boolean(prompt),
          isConfirming,
        });
        return attempts.keep(request, redirect(url), attempt);
      } catch (error) {
        return explain(error, { request, visit, provider });
      }
    }),

    page(services, {
      ...GET,
      path: "/callback/:provider",
      summary: "Where an outside provider sends the browser back",
      mayLeave: true,
      purposeOf,
    }, async ({ c, caller }, visit) => {
      const [provider, request] = [providerOf(c), c.req.raw];
      const attempt = attempts.find(request, c.req.query("state") ?? "");
      if (!attempt) return explain(new OutsideRefusal("expired"), { request, visit, provider });
      const { linking, isConfirming } = attempt;
      try {
        const person = await finishAttempt(ports, provider, { attempt, query: new URL(request.url).search.slice(1) });
        if (linking) await linkAccount(ports, person, { linking, caller });
        const response = linking
          ? redirect(visit.link("", { notice: "linked" }))
          : await enter(services, { request, visit, caller }, {
            work: (arrival) => loginFromOutside(ports, person, { ...arrival, isConfirming }),
          }).catch((error: unknown) =>
            error instanceof TermsRequired
              ? toTerms(services, { request, visit, caller }, person)
              : Promise.reject(error)
          );
        return attempts.forget(request, response, attempt);
      } catch (error) {
        return explain(error, { request, visit, provider, isLinking: Boolean(linking) });
      }
    }),

    ...ownAction(services, {
      path: "/links/:provider",
      summary: "Link an outside account",
      ask(_, { c, visit }) {
        const { link, linkLead } = outsideText(visit);
        const { label } = providerOf(c);
        return {
          title: link({ provider: label }),
          lines: [linkLead({ provider: label })],
          button: visit.text.goOn,
          isHarmless: true,
        };
      },
    }, async (proof, { c, visit }) => {
      const [provider, request] = [providerOf(c), c.req.raw];
      const onward = (value: string): Response =>
        onwardUrls.keep(request, redirect(visit.link(`/links/${provider.name}/onward`)), {
          key: `onward ${proof.user.id} ${provider.name}`,
          value,
        });
      // The callback is on the issuer's host, which another host's cookie does not reach.
      const host = URL.parse(c.req.header("Origin") ?? "")?.hostname ?? issuerHost;
      if (host !== issuerHost) return onward(`${settings.issuer}/account`);
      try {
        const { url, attempt } = await beginLinking(ports, provider, proof);
        return attempts.keep(request, onward(url), { ...attempt, languages: visit.purpose.languages });
      } catch (error) {
        return explain(error, { request, visit, provider, isLinking: true });
      }
    }),

    // A page and not a redirect, which the account page's form-action rule would stop.
    page(
      services,
      {
        method: "GET",
        access: "user",
        path: "/links/:provider/onward",
        summary: "Go on to the provider, to link an account",
      },
      ({ c, principal }, visit) => {
        const { name, label } = providerOf(c);
        const key = `onward ${principal.id} ${name}`;
        const url = onwardUrls.read(c.req.raw, key);
        if (!url) return redirect(visit.link());
        const response = html(<OnwardPage {...{ visit, url, label }} />);
        response.headers.set("Refresh", `0; url=${url}`);
        return onwardUrls.forget(c.req.raw, response, key);
      },
    ),

    ...ownAction(
      services,
      { path: "/links/:provider/remove", summary: "Unlink an outside account", ask },
      (proof, { c }) => unlinkAccount(ports, proof, parameter(c, "provider")).catch(unlessGone),
    ),
    ...userAction(
      services,
      { path: "/links/:provider/remove", summary: "Unlink a user's outside account", ask },
      ({ c, user, caller }) => unlinkAccount(ports, { user, caller }, parameter(c, "provider")).catch(unlessGone),
    ),
  ];
}
