import type { Context } from "hono";
import type { JSX } from "hono/jsx/jsx-runtime";
import { userNamed } from "../../../application/accounts/manage_users.ts";
import { lockedUntil } from "../../../application/accounts/throttle.ts";
import { liveSessions } from "../../../application/sessions/live_sessions.ts";
import type { User } from "../../../domain/accounts/user.ts";
import type { AdminCaller } from "../../../domain/caller.ts";
import type { Principal } from "../../../domain/sessions/access_token.ts";
import { parameter, type Route } from "../routing/route.ts";
import { action } from "./forms.tsx";
import type { Asker } from "./own_actions.tsx";
import { submit } from "./page.tsx";
import { describeDevices } from "./shell/devices.ts";
import { digestsOf, withClashes } from "./shell/edits.ts";
import { redirect } from "./shell/html.ts";
import { formErrors } from "./shell/problems.ts";
import { fill, type PageServices, type Visit } from "./shell/visit.ts";
import { detailEdits, type DetailsDraft, detailsOf, roleEdits, type RolesDraft } from "./user_details.ts";
import { UserPage, userPath, type UserProps } from "./views/user.tsx";
import type { Details } from "./views/user_forms.tsx";

/** What an admin's page about a user is shown with, after a form or an action. */
export interface UserPageState extends Pick<UserProps, "principal" | "user" | "errors" | "resetLink"> {
  details?: DetailsDraft;
  roles?: RolesDraft;
}

/** Renders an admin's page about one user: as they are now, and with the edits that have yet to be saved. */
export function userViewer({ ports }: PageServices): (visit: Visit, state: UserPageState) => Promise<JSX.Element> {
  return async (given, { details: draft, roles, ...props }) => {
    const { user } = props;
    // A reload must not say that a mail is on its way once it has failed.
    const [failed] = await ports.outbox.failedFor(user.id, 1);
    const hasFailed = failed?.createdAt >= (user.invitedAt ?? given.now - 15 * 60_000);
    const visit = {
      ...given,
      notices: given.notices.filter((name) => !hasFailed || (name !== "invited" && name !== "link_sent")),
    };
    const about = { visit, user, path: userPath(user) };
    const [sessions, locked, warnings, accessCards, loginCards, actions] = await Promise.all([
      liveSessions(ports, user),
      lockedUntil(ports, user),
      fill(visit, (part) => part.warnings?.(about)),
      fill(visit, (part) => part.accessCards?.(about)),
      fill(visit, (part) => part.loginCards?.(about)),
      fill(visit, (part) => part.adminActions?.(about)),
    ]);
    const current = detailsOf(user);
    const { edited = {}, clashes = [] } = draft ? detailEdits(ports, user, draft) : {};
    const { address, isVerified } = current.email;
    const described = {
      ...current,
      email: address && (isVerified ? visit.text.verified : visit.text.unverified)({ email: address }),
    };
    const { add = [], remove = [] } = roles ? roleEdits(roles, user) : {};
    return (
      <UserPage
        {...{ visit, warnings, accessCards, loginCards, actions, ...props }}
        devices={await describeDevices(ports, sessions, visit.text)}
        lockedUntil={locked}
        details={{ values: { ...current, ...edited }, shown: digestsOf(ports, current) }}
        tickedRoles={[...user.roles, ...add].filter((role) => !remove.includes(role))}
        errors={withClashes<Details>(visit, props.errors, { clashes, describe: (name) => described[name] })}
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
    async ask({ c, principal }, visit) {
      const user = await userAt(services, c);
      const [question, back] = [await ask(user, { c, visit }), visit.link(userPath(user))];
      const whose = user.id === principal.id
        ? visit.text.forYourself({ name: visit.nameOf(user) })
        : visit.text.forUser({ name: visit.nameOf(user) });
      return question ? { ...question, lines: [whose, ...question.lines], back } : redirect(back);
    },
    async act({ c, principal, caller }, visit) {
      const user = await userAt(services, c);
      return submit(async () => {
        const result = await work({ c, visit, user, principal, caller });
        return result instanceof Response ? result : redirect(visit.link(userPath(user), { notice }));
      }, (error) => userViewer(services)(visit, { principal, user, errors: formErrors(error, visit) }));
    },
  });
}

/** For a button whose label says all that it does. */
export function askAs(label: (visit: Visit) => string): Asker {
  return (_, { visit }) => ({ title: label(visit), lines: [], button: label(visit) });
}
