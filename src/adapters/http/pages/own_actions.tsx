import type { Context } from "hono";
import type { JSX } from "hono/jsx/jsx-runtime";
import { unverifiedAddress } from "../../../application/accounts/address_links.ts";
import type { FreshProof } from "../../../application/accounts/authority.ts";
import { ownUser } from "../../../application/accounts/own_user.ts";
import { demandFreshProof } from "../../../application/gate/fresh_proof.ts";
import { liveSessions } from "../../../application/sessions/live_sessions.ts";
import type { User } from "../../../domain/accounts/user.ts";
import { isFresh } from "../../../domain/gate/gate.ts";
import type { Principal } from "../../../domain/sessions/access_token.ts";
import type { Notice } from "../../texts/text.ts";
import type { Route } from "../routing/route.ts";
import { action, type ActionSteps } from "./forms.tsx";
import { submit } from "./page.tsx";
import { describeDevices } from "./shell/devices.ts";
import { redirect } from "./shell/html.ts";
import { formErrors } from "./shell/problems.ts";
import { fill, type PageServices, type Visit } from "./shell/visit.ts";
import { AccountPage, type AccountProps } from "./views/account.tsx";
import type { Question } from "./views/question.tsx";

type AccountState = Pick<AccountProps, "errors" | "draft" | "only">;

/** Renders a user's own page. */
export function accountViewer(
  { ports }: PageServices,
): (visit: Visit, principal: Principal, state?: AccountState) => Promise<JSX.Element> {
  return async (given, principal, state) => {
    const user = await ownUser(ports, principal);
    // A reload must not ask for a link that has been opened meanwhile.
    const visit = {
      ...given,
      notices: given.notices.filter((name) => name !== "check_mail" || unverifiedAddress(user)),
    };
    const [sessions, warnings, accessCards, loginCards] = await Promise.all([
      liveSessions(ports, user),
      fill(visit, (part) => part.warnings?.({ visit, user })),
      fill(visit, (part) => part.accessCards?.({ visit, user })),
      fill(visit, (part) => part.loginCards?.({ visit, user })),
    ]);
    const own = sessions.find(({ id }) => id === principal.sessionId);
    const needsCode = ports.secondFactors?.takesCode(user) && !(own && isFresh(own.proof, user, ports.clock.now()));
    const devices = await describeDevices(ports, sessions, visit.text);
    return (
      <AccountPage {...{ visit, principal, user, devices, warnings, accessCards, loginCards, needsCode, ...state }} />
    );
  };
}

/** What to ask before an action on `user`. Nothing, if what it is about is gone. */
export type Asker = (
  user: User,
  request: { c: Context; visit: Visit },
) => Omit<Question, "back"> | undefined | Promise<Omit<Question, "back"> | undefined>;

/**
 * A button on a user's own page that needs fresh proof. Without that, it leads through the login page to its question.
 * Unless `work` gives a reply, the page comes back with `notice`.
 */
export function ownAction(
  services: PageServices,
  { notice = "saved", ask, ...spec }: { path: string; summary: string; notice?: string; ask: Asker },
  work: (proof: FreshProof, request: { c: Context; visit: Visit }) => Promise<Response | void>,
): Route[] {
  const { ports } = services;
  return action(services, { ...spec, access: "user" }, {
    ask: ownQuestion(services, ask),
    act: ({ c, principal, caller }, visit) =>
      submit(async () => {
        const proof = await demandFreshProof(ports, { principal, caller });
        return await work(proof, { c, visit }) ?? redirect(visit.link("", { notice }));
      }, (error) => accountViewer(services)(visit, principal, { errors: formErrors(error, visit) })),
  });
}

/** Fresh proof comes before the question, which would otherwise be asked twice. */
export function ownQuestion({ ports }: PageServices, ask: Asker): ActionSteps<"user">["ask"] {
  return async ({ c, principal, caller }, visit) => {
    const question = await ask(await ownUser(ports, principal), { c, visit });
    if (!question) return redirect(visit.link());
    if (question.button) await demandFreshProof(ports, { principal, caller });
    return { ...question, back: visit.link() };
  };
}

/** For a change that ends all sessions, and with them a change of address that is waiting. */
export function withDropped(notice: Notice, { pendingEmail }: User): string {
  return pendingEmail ? `${notice},address_dropped` : notice;
}

export function loggedOut({ cookies }: PageServices, visit: Visit, notice: string): Response {
  const response = redirect(visit.link("/login", { notice }));
  cookies.clear(response.headers);
  return response;
}
