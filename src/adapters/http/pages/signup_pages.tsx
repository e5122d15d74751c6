import type { JSX } from "hono/jsx/jsx-runtime";
import * as z from "zod";
import { type Signup, signup } from "../../../application/accounts/create_user.ts";
import { signupFaults } from "../../../application/accounts/signup_faults.ts";
import { signupClosed } from "../../../application/accounts/signup_rules.ts";
import { login } from "../../../application/login.ts";
import { BatonError } from "../../../domain/errors.ts";
import { isFromBrowser } from "../plumbing/browser.ts";
import type { Route } from "../routing/route.ts";
import { enter, homeUrl } from "./enter.tsx";
import { field, page, submit, tick } from "./page.tsx";
import { html, redirect } from "./shell/html.ts";
import { productPage } from "./shell/own_pages.ts";
import { demandFilled, type FormErrors, formErrors } from "./shell/problems.ts";
import { SignupMarks } from "./shell/signup_marks.ts";
import { fill, type PageServices, type Visit } from "./shell/visit.ts";
import { SignupPage } from "./views/entry.tsx";

export function signupPages(services: PageServices): Route[] {
  const { ports, origins } = services;
  const marks = new SignupMarks(services);
  const query = z.object({ return_to: field });
  const spec = { path: "/signup", access: "public", query } as const;

  async function view(
    visit: Visit,
    form: { username?: string; email?: string; acceptTerms?: boolean; errors?: FormErrors } = {},
  ): Promise<JSX.Element> {
    return (
      <SignupPage
        visit={visit}
        {...form}
        options={await fill(visit, (part) => part.signupOptions?.({ visit }))}
      />
    );
  }

  /** Of every field, so that the form has to be mended only once. */
  async function errorsOf(error: BatonError, visit: Visit, typed: Signup): Promise<FormErrors> {
    const isOfField = error.errors !== undefined;
    const faults = [...isOfField ? await signupFaults(ports, typed) : [], error];
    const all = Object.assign({}, ...faults.map((fault) => formErrors(fault, visit)));
    // The first of them takes the focus.
    return Object.fromEntries(
      ["username", "email", "password", "acceptTerms", "form"].filter((name) => all[name]).map((
        name,
      ) => [name, all[name]]),
    );
  }

  return [
    page(services, { ...spec, method: "GET", summary: "The signup page" }, async ({ c }, visit) => {
      const own = visit.parts.map((part) => part.signupUrl?.(visit)).find(Boolean) ??
        productPage(services, "signup", { request: c.req.raw, visit });
      if (own) return redirect(own);
      if (!ports.policy.signupOpen) throw signupClosed();
      return html(await view(visit));
    }),

    page(services, {
      ...spec,
      method: "POST",
      summary: "Sign up and log in",
      body: query.extend({ username: field, password: field, email: field, acceptTerms: tick }),
      repeat: "first",
    }, ({ c, body: { username, password, email, acceptTerms }, caller }, visit) => {
      const request = c.req.raw;
      const toLogin = (notice: string): Response => redirect(visit.link("/login", { notice, prompt: "login" }));
      origins.demandTrusted(request);
      return submit(
        async () => {
          if (visit.isByEmail) {
            demandFilled({ email, password });
            return marks.around(request, email, async (browserMark) => {
              await ports.notifier!.signup({ email, password, acceptTerms, browserMark, caller });
              return redirect(
                visit.link("/login", { notice: "signup_mailed", prompt: "login", login_hint: email.trim() }),
              );
            });
          }
          demandFilled({ username, ...ports.policy.emailRequired && { email }, password });
          const { user, isMailed } = await signup(ports, {
            username,
            password,
            email,
            acceptTerms,
            resends: true,
            caller,
          });
          const notice = isMailed ? "check_mail" : user.email && visit.canMail ? "not_mailed" : undefined;
          if (ports.policy.emailRequired) return toLogin(isMailed ? "check_mail" : "not_mailed,log_in_for_mail");
          const given = caller.purpose?.returnTo;
          const isHome = (given ?? homeUrl(visit)).split("?")[0] === `${visit.base}/account`;
          // The form has promised a link, and the destination cannot say that none is coming.
          if (notice === "not_mailed" && !isHome && isFromBrowser(request)) return toLogin(notice);
          const returnTo = notice && isHome ? visit.link("", { notice }) : given;
          return enter(services, { request, visit: visit.with({ returnTo, confirmingId: undefined }), caller }, {
            work: (arrival) => login(ports, { username, password, ...arrival }),
            // The account exists, so the signup form would now only say that its name is taken.
          }).catch((error: unknown) =>
            error instanceof BatonError ? toLogin("account_created") : Promise.reject(error)
          );
        },
        async (error) =>
          view(visit, {
            username,
            email,
            acceptTerms,
            errors: await errorsOf(error, visit, { username, password, email, acceptTerms, caller }),
          }),
      );
    }),
  ];
}
