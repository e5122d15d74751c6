import * as z from "zod";
import { signup } from "../../../application/accounts/create_user.ts";
import { resetPassword, resetTokenUser } from "../../../application/accounts/password_reset.ts";
import { login } from "../../../application/login.ts";
import type { Caller } from "../../../domain/caller.ts";
import { BatonError } from "../../../domain/errors.ts";
import type { Route } from "../plumbing/route.ts";
import type { Services } from "../services.ts";
import { field, html, page, redirect, submit } from "./page.tsx";
import { demandFilled, formErrors } from "./problems.ts";
import { safeReturnTo } from "./return_to.ts";
import { LoginPage, ResetPage, SignupPage } from "./views/entry.tsx";
import type { Visit } from "./visit.ts";

const query = z.object({ return_to: field });
const body = query.extend({ username: field, password: field });

/** The pages for someone who is not logged in. */
export function entryPages(services: Services): Route[] {
  const { ports, cookies, origins } = services;
  const { signupOpen } = ports.policy;

  async function enter(
    request: Request,
    visit: Visit,
    form: z.output<typeof body> & { caller: Caller },
  ): Promise<Response> {
    const tokens = await login(ports, { ...form, earlierRefreshToken: cookies.read(request.headers).refreshToken });
    const response = redirect(safeReturnTo(form.return_to, request, origins) ?? visit.link());
    cookies.write(response.headers, tokens);
    return response;
  }

  return [
    page(
      services,
      { method: "GET", path: "/login", access: "public", summary: "The login page", query },
      ({ query }, visit) => html(<LoginPage visit={visit} returnTo={query.return_to} signupOpen={signupOpen} />),
    ),

    page(
      services,
      { method: "POST", path: "/login", access: "public", summary: "Log in", body },
      ({ c, body, caller }, visit) => {
        const { username, password, return_to: returnTo } = body;
        origins.demandTrusted(c.req.raw);
        return submit(
          () => {
            demandFilled({ username, password });
            return enter(c.req.raw, visit, { ...body, caller });
          },
          (error) => (
            <LoginPage {...{ visit, returnTo, signupOpen, username }} errors={formErrors(error, visit, "password")} />
          ),
        );
      },
    ),

    page(
      services,
      { method: "GET", path: "/signup", access: "public", summary: "The signup page", query },
      ({ query }, visit) => {
        if (!signupOpen) throw new BatonError("signup_closed", "Signup is closed.");
        return html(<SignupPage visit={visit} returnTo={query.return_to} />);
      },
    ),

    page(
      services,
      { method: "POST", path: "/signup", access: "public", summary: "Sign up and log in", body },
      ({ c, body, caller }, visit) => {
        const { username, password, return_to: returnTo } = body;
        origins.demandTrusted(c.req.raw);
        return submit(async () => {
          demandFilled({ username, password });
          await signup(ports, { username, password, caller });
          return enter(c.req.raw, visit, { ...body, caller }).catch((error: unknown) => {
            if (!(error instanceof BatonError)) throw error;
            // The account exists, so the signup form would now only say that its name is taken.
            return redirect(visit.link("/login", { notice: "account_created", return_to: returnTo }));
          });
        }, (error) => <SignupPage {...{ visit, returnTo, username }} errors={formErrors(error, visit)} />);
      },
    ),

    ...resetPages(services),
  ];
}

/** The token is the credential here, not a cookie, so these need no cross-site check and can send no Referer at all. */
function resetPages(services: Services): Route[] {
  const { ports } = services;
  const spec = {
    path: "/reset",
    access: "public",
    amend: (response: Response) => response.headers.set("Referrer-Policy", "no-referrer"),
  } as const;
  return [
    page(services, {
      ...spec,
      method: "GET",
      summary: "The page that a reset link opens",
      query: z.object({ token: field }),
    }, async ({ query: { token } }, visit) => {
      const { username } = await resetTokenUser(ports, token);
      return html(<ResetPage {...{ visit, token, username }} />);
    }),

    page(services, {
      ...spec,
      method: "POST",
      summary: "Set a new password",
      body: z.object({ token: field, newPassword: field }),
    }, async ({ body, caller }, visit) => {
      const { username } = await resetTokenUser(ports, body.token);
      return submit(async () => {
        await resetPassword(ports, { ...body, caller });
        return redirect(visit.link("/login", { notice: "password_reset" }));
      }, (error) => <ResetPage {...{ visit, username }} token={body.token} errors={formErrors(error, visit)} />);
    }),
  ];
}
