import type { Context } from "hono";
import type { JSX } from "hono/jsx/jsx-runtime";
import { z } from "zod";
import { userNamed } from "../../../application/accounts/manage_users.ts";
import { liveSessions } from "../../../application/sessions/live_sessions.ts";
import type { User } from "../../../domain/accounts/user.ts";
import type { AdminCaller } from "../../../domain/caller.ts";
import type { Principal } from "../../../domain/sessions/access_token.ts";
import { text } from "../plumbing/fields.ts";
import { parameter, type Route } from "../routing/route.ts";
import { page, redirect, submit } from "./page.tsx";
import { describeDevices } from "./shell/devices.ts";
import { formErrors } from "./shell/problems.ts";
import { fill, type PageServices, type Visit } from "./shell/visit.ts";
import { UserPage, type UserPageExtras, userPath } from "./views/users.tsx";

// A browser sends one field for each ticked box, and none if none is ticked.
const userForm = z.object({ roles: z.union([text, z.array(text)]).optional() });

interface Action {
  c: Context;
  user: User;
  caller: AdminCaller;
  roles: string[];
}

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

/** A button on an admin's page about a user. `notice` is shown there afterwards. */
export function userAction(
  services: PageServices,
  spec: { path: string; summary: string; notice: string },
  work: (action: Action) => Promise<unknown>,
): Route {
  const path = `/admin/users/:username${spec.path}`;
  return page(
    services,
    { method: "POST", access: "admin", path, summary: spec.summary, body: userForm },
    async ({ c, body, principal, caller }, visit) => {
      const user = await userNamed(services.ports, parameter(c, "username"));
      return submit(async () => {
        await work({ c, user, caller, roles: [body.roles ?? []].flat() });
        return redirect(visit.link(userPath(user.username), { notice: spec.notice }));
      }, (error) => userViewer(services)(visit, { principal, user, errors: formErrors(error, visit) }));
    },
  );
}
