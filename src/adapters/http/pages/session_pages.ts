import { revokeAllSessions, revokeOwnSession, revokeSession } from "../../../application/accounts/revoke_sessions.ts";
import { demandFreshProof } from "../../../application/gate/fresh_proof.ts";
import { parameter, type Route } from "../routing/route.ts";
import { action } from "./forms.tsx";
import { type Asker, loggedOut, ownAction, ownQuestion, withDropped } from "./own_actions.tsx";
import { unlessGone } from "./page.tsx";
import { describeDevices } from "./shell/devices.ts";
import { redirect } from "./shell/html.ts";
import type { PageServices } from "./shell/visit.ts";
import { liveSessions } from "../../../application/sessions/live_sessions.ts";

/** A user ends their own sessions. */
export function sessionPages(services: PageServices): Route[] {
  const { ports } = services;
  return [
    ...action(services, { path: "/sessions/:id/end", access: "user", summary: "End one session" }, {
      ask: ownQuestion(services, sessionAsker(services)),
      async act({ c, principal, caller }, visit) {
        const sessionId = parameter(c, "id");
        if (sessionId === principal.sessionId) {
          await revokeOwnSession(ports, { principal, caller }, sessionId).catch(unlessGone);
          return loggedOut(services, visit, "logged_out");
        }
        await revokeSession(ports, await demandFreshProof(ports, { principal, caller }), sessionId).catch(unlessGone);
        return redirect(visit.link("", { notice: "session_ended" }));
      },
    }),

    ...ownAction(services, {
      path: "/end-sessions",
      summary: "End all sessions",
      ask: (_, { visit: { text } }) => ({ title: text.endAll, lines: [text.endAllLead], button: text.endAll }),
    }, async (proof, { visit }) => {
      await revokeAllSessions(ports, proof);
      return loggedOut(services, visit, withDropped("sessions_ended", proof.user));
    }),
  ];
}

export function sessionAsker({ ports }: PageServices): Asker {
  return async (user, { c, visit: { text } }) => {
    const named = (await liveSessions(ports, user, { withGrants: true })).filter(({ id }) => id === parameter(c, "id"));
    const [device] = await describeDevices(ports, named, text);
    return device &&
      { title: text.endSession, lines: [text.endSessionLead({ device: device.name })], button: text.endSession };
  };
}
