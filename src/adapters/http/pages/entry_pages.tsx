import type { Context } from "hono";
import * as z from "zod";
import { signup } from "../../../application/accounts/create_user.ts";
import { login } from "../../../application/login.ts";
import { checkAccessToken } from "../../../application/sessions/check_access_token.ts";
import { isRedirectLoop } from "../../../application/sessions/redirect_loop.ts";
import { emailKey } from "../../../domain/accounts/email.ts";
import { usernameKey } from "../../../domain/accounts/username.ts";
import type { Caller } from "../../../domain/caller.ts";
import { BatonError, hasCode } from "../../../domain/errors.ts";
import { incomingOf } from "../guard/incoming.ts";
import { needsLogin } from "../plumbing/problem.ts";
import { cookiesLost } from "../plumbing/refusal_page.ts";
import type { Route } from "../routing/route.ts";
import { enter, loginPage, signupPage } from "./enter.tsx";
import { field, html, page, redirect, submit } from "./page.tsx";
import { demandFilled, formErrors } from "./shell/problems.ts";
import { safeReturnTo } from "./shell/return_to.ts";
import { destinationFor, type PageServices, type Visit } from "./shell/visit.ts";
import { LostCookiesPage } from "./views/error.tsx";

const query = z.object({ return_to: field });
const body = query.extend({ username: field, password: field, email: field });

/** Each round of a loop is two redirects, and a browser gives up after 16. */
const ROUNDS = { limit: 6, windowMs: 60_000 };
/** How long after a signup the same form counts as a repeat of it. */
const REPEAT_MS = 5 * 60_000;

/** The pages for someone who is not logged in. */
export function entryPages(services: PageServices): Route[] {
  const { ports, cookies, origins, guard, renewalWriter, settings } = services;
  const { signupOpen } = ports.policy;

  function enterByPassword(
    request: Request,
    visit: Visit,
    form: z.output<typeof body> & { caller: Caller },
  ): Promise<Response> {
    const entry = { request, visit, returnTo: form.return_to, caller: form.caller };
    return enter(services, entry, { work: (arrival) => login(ports, { ...form, ...arrival }) });
  }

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

  async function wasJustCreated(username: string, email: string): Promise<boolean> {
    const user = await ports.users.findByKey(usernameKey(username));
    return user !== null && ports.clock.now() - user.createdAt < REPEAT_MS &&
      emailKey(user.email ?? "") === emailKey(email);
  }

  return [
    page(services, {
      method: "GET",
      path: "/login",
      access: "public",
      summary: "The login page. With a live session it goes on to `return_to`, unless `prompt` is `login`",
      query: query.extend({ prompt: field, entered: field }),
    }, async ({ c, query: { return_to: returnTo, prompt, entered } }, visit) => {
      const target = safeReturnTo(returnTo, c.req.raw, origins) ?? settings.appUrl ?? visit.link();
      const onward = prompt === "login" ? undefined : await goOn(c, visit, { target, entered: entered === "true" });
      if (onward) return onward;
      const check = c.req.query("notice") === "confirm" &&
        await checkAccessToken(ports, cookies.read(c.req.raw.headers).accessTokens[0]);
      const username = check && check.status === "valid"
        ? check.claims.principal.username
        : destinationFor(services.parts, c.req.raw)?.username;
      return html(await loginPage(services, { visit, returnTo }, { username, anew: prompt === "login" }));
    }),

    page(
      services,
      { method: "POST", path: "/login", access: "public", summary: "Log in", query, body },
      ({ c, query, body, caller }, visit) => {
        const { username, password } = body;
        const returnTo = body.return_to || query.return_to;
        origins.demandTrusted(c.req.raw);
        return submit(
          () => {
            demandFilled({ username, password });
            return enterByPassword(c.req.raw, visit, { ...body, return_to: returnTo, caller });
          },
          (error) =>
            loginPage(services, { visit, returnTo }, {
              username,
              errors: formErrors(error, visit, "password"),
              anew: cookies.read(c.req.raw.headers).accessTokens.length > 0,
            }),
        );
      },
    ),

    page(
      services,
      { method: "GET", path: "/signup", access: "public", summary: "The signup page", query },
      async ({ query }, visit) => {
        if (!signupOpen) throw new BatonError("signup_closed", "Signup is closed.");
        return html(await signupPage({ visit, returnTo: query.return_to }));
      },
    ),

    page(
      services,
      { method: "POST", path: "/signup", access: "public", summary: "Sign up and log in", query, body },
      ({ c, query, body, caller }, visit) => {
        const { username, password, email } = body;
        const returnTo = body.return_to || query.return_to;
        const logIn = (): Promise<Response> =>
          ports.policy.emailRequired
            ? Promise.resolve(
              redirect(visit.link("/login", { notice: "check_mail", prompt: "login", return_to: returnTo })),
            )
            : enterByPassword(c.req.raw, visit, { ...body, return_to: returnTo, caller });
        origins.demandTrusted(c.req.raw);
        return submit(async () => {
          demandFilled({ username, ...ports.policy.emailRequired && { email }, password });
          try {
            await signup(ports, { username, password, email, caller });
          } catch (refusal) {
            // The second half of a double click has the password of the account that the first has made.
            const mayBeRepeat = hasCode(refusal, "username_taken") || hasCode(refusal, "rate_limited");
            if (!mayBeRepeat || !await wasJustCreated(username, email)) throw refusal;
            return logIn().catch(() => Promise.reject(refusal));
          }
          return logIn().catch((error: unknown) => {
            if (!(error instanceof BatonError)) throw error;
            // The account exists, so the signup form would now only say that its name is taken.
            return redirect(visit.link("/login", { notice: "account_created", prompt: "login", return_to: returnTo }));
          });
        }, (error) => signupPage({ visit, returnTo }, { username, email, errors: formErrors(error, visit) }));
      },
    ),
  ];
}
