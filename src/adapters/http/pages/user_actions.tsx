import type { Context } from "hono";
import type { JSX } from "hono/jsx/jsx-runtime";
import { userNamed } from "../../../application/accounts/manage_users.ts";
import { liveSessions } from "../../../application/sessions/live_sessions.ts";
import type { User } from "../../../domain/accounts/user.ts";
import type { AdminCaller } from "../../../domain/caller.ts";
import type { Principal } from "../../../domain/sessions/access_token.ts";
import { parameter, type Route } from "../routing/route.ts";
import { action } from "./forms.tsx";
import type { Asker } from "./own_actions.tsx";
import { submit } from "./page.tsx";
import { describeDevices } from "./shell/devices.ts";
import { redirect } from "./shell/html.ts";
import { formErrors } from "./shell/problems.ts";
import { fill, type PageServices, type Visit } from "./shell/visit.ts";
import { UserPage, type UserPageExtras, userPath } from "./views/users.tsx";

/** Renders an admin's page about one user. */
export function userViewer(
  { ports }: PageServices,
): (visit: Visit, props: { principal: Principal; user: User } & UserPageExtras) => Promise<JSX.Element> {
  return async (visit, props) => {
    const about = { visit, user: props.user, path: userPath(props.user.username) };
    const [sessions, accessCards, loginCards, actions] = await Promise.all([
      liveSessions(ports, props.user),
      fill(visit, (part) => part.accessCards?.(about)),
      fill(visit, (part) => part.loginCards?.(about)),
      fill(visit, (part) => part.adminActions?.(about)),
    ]);
    const devices = await describeDevices(sessions, visit.text);
    return (
      <UserPage
        {...{ visit, devices, accessCards, loginCards, actions, ...props }}
        allRoles={[...ports.policy.roles.keys()]}
      />
    );
  };
}

/** The user whom an admin's page is about. */
export function userAt({ ports }: PageServices, c: Context): Promise<User> {
  return userNamed(ports, parameter(c, "username"));
}

/** A button on an admin's page about a user. Unless `work` gives a reply, the page comes back with `notice`. */
export function userAction(
  services: PageServices,
  { path, summary, notice = "saved", ask }: { path: string; summary: string; notice?: string; ask: Asker },
  work: (
    action: { c: Context; visit: Visit; user: User; principal: Principal; caller: AdminCaller },
  ) => Promise<unknown>,
): Route[] {
  return action(services, { access: "admin", path: `/admin/users/:username${path}`, summary }, {
    async ask({ c }, visit) {
      const user = await userAt(services, c);
      const [question, back] = [await ask(user, { c, visit }), visit.link(userPath(user.username))];
      return question
        ? { ...question, lines: [visit.text.forUser(user.username), ...question.lines], back }
        : redirect(back);
    },
    async act({ c, principal, caller }, visit) {
      const user = await userAt(services, c);
      return submit(async () => {
        const result = await work({ c, visit, user, principal, caller });
        return result instanceof Response ? result : redirect(visit.link(userPath(user.username), { notice }));
      }, (error) => userViewer(services)(visit, { principal, user, errors: formErrors(error, visit) }));
    },
  });
}

/** For a button whose label says all that it does. */
export function askAs(label: (visit: Visit) => string): Asker {
  return (_, { visit }) => ({ title: label(visit), lines: [], button: label(visit) });
}
