import type { JSX } from "hono/jsx/jsx-runtime";
import type { Arrival } from "../../../application/gate/pass_gate.ts";
import { vouchingToken } from "../../../application/sessions/bound_sessions.ts";
import { findTokenSession } from "../../../application/sessions/find_token_session.ts";
import type { User } from "../../../domain/accounts/user.ts";
import { BatonError } from "../../../domain/errors.ts";
import type { IssuedTokens } from "../../../domain/sessions/access_token.ts";
import { isLive } from "../../../domain/sessions/session.ts";
import { markLeftBehind } from "../guard/bound_cookies.ts";
import { isFromBrowser } from "../plumbing/browser.ts";
import type { Services } from "../routing/services.ts";
import { redirect } from "./shell/html.ts";
import type { FormErrors } from "./shell/problems.ts";
import { safeReturnTo } from "./shell/return_to.ts";
import { type Entry, fill, type PageServices, type Visit } from "./shell/visit.ts";
import { LoginPage } from "./views/entry.tsx";

/** What the pages do at the login gate, whichever way in led there: set the cookies and go on, or go to the second step. */
export async function enter<Tokens extends IssuedTokens>(
  services: PageServices,
  entry: Entry,
  { work, interlude }: {
    work(arrival: Arrival): Promise<Tokens>;
    /** Leads to a page that has to be seen first, and that then links to `onwardUrl`. */
    interlude?(tokens: Tokens, visit: Visit): Response | undefined;
  },
): Promise<Response> {
  const { cookies, origins, parts } = services;
  const { request, visit, caller } = entry;
  const { refreshTokens: earlierRefreshTokens, accessTokens: [earlierAccessToken] } = cookies.read(request.headers);
  let tokens;
  try {
    tokens = await work({
      caller,
      earlierRefreshTokens,
      earlierAccessToken,
      expectedUserId: visit.purpose.confirmingId,
    });
  } catch (error) {
    const ticket = error instanceof BatonError && error.ticket;
    const step = ticket && parts.find(({ secondStep }) => secondStep)?.secondStep?.(entry, ticket);
    if (step) return step;
    throw error;
  }
  const returnTo = safeReturnTo(visit.purpose.returnTo, request, origins);
  const entered = visit.with({ returnTo, prompt: undefined, confirmingId: undefined });
  const response = interlude?.(tokens, entered) ??
    redirect(isFromBrowser(request) ? onwardUrl(entered) : returnTo ?? homeUrl(entered));
  cookies.write(response.headers, tokens);
  return markLeftBehind(services, request, response);
}

/** After a login. The login page can tell a browser that has not kept the cookies why it is not logged in. */
export function onwardUrl(visit: Visit): string {
  return visit.link("/login", { entered: "true" });
}

/** Where a login ends that has no destination. */
export function homeUrl(visit: Visit): string {
  return visit.branding.appUrl ?? visit.link();
}

/** Whose session the browser holds, by the refresh cookie, which outlasts the other. It is no proof of anything. */
export async function userInBrowser({ ports, cookies }: Services, request: Request): Promise<User | undefined> {
  const { refreshTokens, accessTokens: [accessToken] } = cookies.read(request.headers);
  for (const token of refreshTokens) {
    const found = await findTokenSession(ports, token);
    const isHeld = found.status === "found" &&
      (!found.session.binding || await vouchingToken(ports, found.session, accessToken));
    const user = isHeld && await ports.users.findById(found.session.userId);
    if (user && isLive(found.session, user, { now: ports.clock.now(), policy: ports.policy })) return user;
  }
}

export async function loginPage(
  { ports }: PageServices,
  visit: Visit,
  { username, errors, anew }: { username?: string; errors?: FormErrors; anew?: boolean } = {},
): Promise<JSX.Element> {
  const options = await fill(visit, (part) => part.loginOptions?.({ visit, anew, username }));
  const lead = await fill(visit, (part) => part.loginLead?.({ visit }));
  return <LoginPage {...{ visit, lead, options, username, errors }} signupOpen={ports.policy.signupOpen} />;
}
