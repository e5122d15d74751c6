import type { Context } from "hono";
import * as z from "zod";
import { login } from "../../../application/login.ts";
import { isRedirectLoop } from "../../../application/sessions/redirect_loop.ts";
import { incomingOf } from "../guard/incoming.ts";
import { needsLogin } from "../plumbing/problem.ts";
import { cookiesLost } from "../plumbing/refusal_page.ts";
import type { Route } from "../routing/route.ts";
import { enter, homeUrl, loginPage, userInBrowser } from "./enter.tsx";
import { field, page, submit } from "./page.tsx";
import { html, redirect } from "./shell/html.ts";
import { productPage } from "./shell/own_pages.ts";
import { demandFilled, formErrors } from "./shell/problems.ts";
import { safeReturnTo } from "./shell/return_to.ts";
import { destinationFor, type PageServices, type Visit } from "./shell/visit.ts";
import { LostCookiesPage } from "./views/error.tsx";

const query = z.object({ return_to: field });
const body = query.extend({ username: field, email: field, password: field });

/** Each round of a loop is two redirects, and a browser gives up after 16. */
const ROUNDS = { limit: 6, windowMs: 60_000 };

export function loginPages(services: PageServices): Route[] {
  const { ports, cookies, origins, guard, renewalWriter, settings } = services;

  /** Sends a browser with a live session on, renewed if need be. */
  async function goOn(
    c: Context,
    visit: Visit,
    { target, entered }: { target: string; entered: boolean },
  ): Promise<Response | undefined> {
    const incoming = incomingOf(c);
    const lostCookies = (): Response => html(<LostCookiesPage visit={visit} returnTo={target} />, cookiesLost());
    const { accessTokens, refreshTokens } = cookies.read(incoming.request.headers);
    if (accessTokens.length + refreshTokens.length === 0) {
      return entered ? lostCookies() : undefined;
    }
    // The application that sent the browser here may know of a logout that this instance has yet to read.
    await ports.revocations.freshness.ensure(0);
    // Cookies from before BATON_COOKIE_DOMAIN was set would not reach another host.
    const forceRenewal = !entered && Boolean(settings.cookieDomain) && !target.startsWith("/") &&
      refreshTokens.length > 0;
    const admission = await guard.admit(incoming, { ignoreHeaders: true, forceRenewal }).catch((error: unknown) => {
      if (!needsLogin(error)) throw error;
    });
    if (!admission) return undefined;
    // A browser that comes back with the token of its last renewal is making progress.
    const subject = admission.renewed && !forceRenewal ? refreshTokens[0] : admission.principal.sessionId;
    const isLoop = !entered && await isRedirectLoop(ports, `login ${subject} ${target}`, ROUNDS);
    return renewalWriter.deliver(isLoop ? lostCookies() : redirect(target), admission);
  }

  return [
    page(services, {
      method: "GET",
      path: "/login",
      access: "public",
      summary: "The login page. With a live session it goes on to `return_to`, unless there is a `prompt`",
      query: query.extend({ prompt: field, ui_locales: field, login_hint: field, entered: field }),
    }, async ({ c, query: { entered, login_hint: hint } }, visit) => {
      const request = c.req.raw;
      const { returnTo, prompt, confirmingId } = visit.purpose;
      const target = safeReturnTo(returnTo, request, origins) ?? homeUrl(visit);
      const onward = prompt ? undefined : await goOn(c, visit, { target, entered: entered === "true" });
      if (onward) return onward;

      const notices = c.req.query("notice")?.split(",") ?? [];
      const held = prompt === "login" && (confirmingId || notices.length > 0) && await userInBrowser(services, request);
      if (held && (notices.includes("confirm") || confirmingId === held.id)) {
        const confirming = visit.with({ confirmingId: held.id });
        const path = !confirmingId && services.parts.map((part) => part.confirmationPath?.(held)).find(Boolean);
        if (path) return redirect(confirming.link(path, { notice: "confirm" }));
        return html(await loginPage(services, confirming, { username: visit.nameOf(held) }));
      }
      const username = hint || destinationFor(services.parts, request)?.username;
      const own = productPage(services, "login", { request, visit, hint: username });
      // The product's page would send on whoever is logged in, and could not say what has just happened.
      const hasNews = visit.notices.some((name) => name !== "logged_out" && name !== "sessions_ended");
      if (own && !hasNews && !(prompt && await userInBrowser(services, request))) return redirect(own);
      // After a reset or a signup, whoever is logged in here has nothing to do with this login.
      const shown = held ? visit.with({ prompt: "select_account" }) : visit;
      return html(
        await loginPage(services, shown, { username }),
      );
    }),

    page(
      services,
      { method: "POST", path: "/login", access: "public", summary: "Log in", query, body },
      ({ c, body: { password, ...typed }, caller }, visit) => {
        const username = typed.username || typed.email;
        const request = c.req.raw;
        origins.demandTrusted(request);
        return submit(() => {
          demandFilled({ username, password });
          return enter(services, { request, visit, caller }, {
            work: (arrival) => login(ports, { username, password, ...arrival }),
          });
        }, (error) => loginPage(services, visit, { username, errors: formErrors(error, visit, "password") }));
      },
    ),
  ];
}
