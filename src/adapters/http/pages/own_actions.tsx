import type { Context } from "hono";
import type { JSX } from "hono/jsx/jsx-runtime";
import type { FreshProof } from "../../../application/accounts/authority.ts";
import { ownUser } from "../../../application/accounts/own_user.ts";
import { demandFreshProof } from "../../../application/gate/fresh_proof.ts";
import { liveSessions } from "../../../application/sessions/live_sessions.ts";
import { isFresh } from "../../../domain/gate/gate.ts";
import type { Principal } from "../../../domain/sessions/access_token.ts";
import type { Route } from "../routing/route.ts";
import { page, redirect, submit } from "./page.tsx";
import { describeDevices } from "./shell/devices.ts";
import { type FormErrors, formErrors } from "./shell/problems.ts";
import { fill, type PageServices, type Visit } from "./shell/visit.ts";
import { AccountPage } from "./views/account.tsx";
import type { Draft } from "./views/profile.tsx";

/** Renders a user's own page. */
export function accountViewer(
  { ports }: PageServices,
): (visit: Visit, principal: Principal, form?: { errors?: FormErrors; draft?: Draft }) => Promise<JSX.Element> {
  return async (visit, principal, form) => {
    const user = await ownUser(ports, principal);
    const [sessions, accessCards, loginCards] = await Promise.all([
      liveSessions(ports, user),
      fill(visit, (part) => part.accessCards?.({ visit, user })),
      fill(visit, (part) => part.loginCards?.({ visit, user })),
    ]);
    const own = sessions.find(({ id }) => id === principal.sessionId);
    const needsCode = ports.secondFactors?.takesCode(user) && !(own && isFresh(own.proof, user, ports.clock.now()));
    const devices = await describeDevices(sessions, visit.text);
    return <AccountPage {...{ visit, principal, user, devices, accessCards, loginCards, needsCode, ...form }} />;
  };
}

/**
 * A button on a user's own page that needs fresh proof, and without it leads through the login page. Unless `work`
 * gives a reply, the page comes back with `notice`.
 */
export function ownAction(
  services: PageServices,
  { notice = "saved", ...spec }: { path: string; summary: string; notice?: string },
  work: (proof: FreshProof, request: { c: Context; visit: Visit }) => Promise<Response | void>,
): Route {
  return page(
    services,
    { ...spec, method: "POST", access: "user" },
    ({ c, principal, caller }, visit) =>
      submit(async () => {
        const proof = await demandFreshProof(services.ports, { principal, caller });
        return await work(proof, { c, visit }) ?? redirect(visit.link("", { notice }));
      }, (error) => accountViewer(services)(visit, principal, { errors: formErrors(error, visit) })),
  );
}
