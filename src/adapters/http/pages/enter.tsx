import type { JSX } from "hono/jsx/jsx-runtime";
import type { Arrival } from "../../../application/gate/pass_gate.ts";
import { BatonError } from "../../../domain/errors.ts";
import type { IssuedTokens } from "../../../domain/sessions/access_token.ts";
import { isFromBrowser } from "../plumbing/browser.ts";
import { html, redirect } from "./page.tsx";
import type { FormErrors } from "./shell/problems.ts";
import { safeReturnTo } from "./shell/return_to.ts";
import { type Entry, type EntryProps, fill, type PageServices } from "./shell/visit.ts";
import { LoginPage, SignupPage } from "./views/entry.tsx";

/** What the pages do at the login gate, whichever way in led there: set the cookies and go on, or show the second step. */
export async function enter<Tokens extends IssuedTokens>(
  { cookies, origins, settings, parts }: PageServices,
  entry: Entry,
  { work, interlude }: {
    work(arrival: Arrival): Promise<Tokens>;
    /** A page to be seen before going `onward`. */
    interlude?(tokens: Tokens, onward: string): JSX.Element | undefined;
  },
): Promise<Response> {
  const { request, visit, caller } = entry;
  const returnTo = safeReturnTo(entry.returnTo, request, origins);
  let tokens;
  try {
    tokens = await work({ caller, earlierRefreshTokens: cookies.read(request.headers).refreshTokens });
  } catch (error) {
    const ticket = error instanceof BatonError && error.ticket;
    const step = ticket && parts.find(({ secondStep }) => secondStep)?.secondStep?.(entry, ticket);
    if (step) return html(await step);
    throw error;
  }

  // By way of the login page, which can tell a browser that has not kept the cookies why it is not logged in.
  const onward = isFromBrowser(request)
    ? visit.link("/login", { return_to: returnTo, entered: "true" })
    : returnTo ?? settings.appUrl ?? visit.link();
  const view = interlude?.(tokens, onward);
  const response = view ? html(view) : redirect(onward);
  cookies.write(response.headers, tokens);
  return response;
}

export async function loginPage(
  { ports }: PageServices,
  { visit, returnTo }: EntryProps,
  form: { username?: string; errors?: FormErrors; anew?: boolean } = {},
): Promise<JSX.Element> {
  const { username, errors, anew } = form;
  const options = await fill(
    visit,
    (part) => part.loginOptions?.({ visit, returnTo, anew, hasErrors: Boolean(errors) }),
  );
  return <LoginPage {...{ visit, returnTo, options, username, errors }} signupOpen={ports.policy.signupOpen} />;
}

export async function signupPage(
  entry: EntryProps,
  form: { username?: string; email?: string; errors?: FormErrors } = {},
): Promise<JSX.Element> {
  return <SignupPage {...entry} {...form} options={await fill(entry.visit, (part) => part.signupOptions?.(entry))} />;
}
