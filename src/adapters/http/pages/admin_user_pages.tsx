import { z } from "zod";
import { createUser } from "../../../application/accounts/create_user.ts";
import { editUser } from "../../../application/accounts/edit_profile.ts";
import { deleteUser, setEnabled, setRoles } from "../../../application/accounts/manage_users.ts";
import { revokeAllSessions, revokeSession } from "../../../application/accounts/revoke_sessions.ts";
import { isSameEmail } from "../../../domain/accounts/email.ts";
import type { User } from "../../../domain/accounts/user.ts";
import { usernameKey } from "../../../domain/accounts/username.ts";
import { BatonError } from "../../../domain/errors.ts";
import { parseClaims } from "../../json/claims.ts";
import { optionalText, text } from "../plumbing/fields.ts";
import { parameter, type Route } from "../routing/route.ts";
import { action, form } from "./forms.tsx";
import { field, page, submit, unlessGone } from "./page.tsx";
import { ShownResetLinks } from "./reset_links.ts";
import { sessionAsker } from "./session_pages.ts";
import { html, redirect } from "./shell/html.ts";
import { type FormErrors, formErrors, renamed } from "./shell/problems.ts";
import type { PageServices, Visit } from "./shell/visit.ts";
import type { Notice } from "./text/english.ts";
import { askAs, userAction, userAt, userViewer } from "./user_actions.tsx";
import { NewUserPage } from "./views/profile.tsx";
import { userPath } from "./views/users.tsx";

const details = z.object({ newUsername: field, name: field, email: field });
// A browser sends one field for each ticked box, and none if none is ticked.
const rolesForm = z.object({
  roles: z.union([text, z.array(text)]).optional().transform((roles) => [roles ?? []].flat()),
});

/** The pages on which an admin creates, edits and deletes a user. */
export function adminUserPages(services: PageServices): Route[] {
  const { ports } = services;
  const userView = userViewer(services);
  const resetLinks = new ShownResetLinks(services);
  const errorsOf = (error: BatonError, visit: Visit): FormErrors =>
    renamed(formErrors(error, visit), { username: "newUsername" });
  const pageOf = (visit: Visit, { username }: User, notice: Notice): Response =>
    redirect(visit.link(userPath(username), { notice }));

  return [
    page(
      services,
      { method: "GET", access: "admin", path: "/admin/users/:username", summary: "A user's page" },
      async (call, visit) => {
        const user = await userAt(services, call.c);
        return html(await userView(visit, { principal: call.principal, user, resetLink: resetLinks.read(call, user) }));
      },
    ),

    ...form(services, {
      access: "admin",
      path: "/admin/new",
      summary: "Create or invite a user",
      body: details.extend({ password: field }),
      repeat: "first",
    }, {
      show: ({ principal }, visit, state) => <NewUserPage {...{ visit, principal, ...state }} />,
      async send(call, visit) {
        const { body: { newUsername: username, name, email, password }, caller } = call;
        const user = await createUser(ports, { username, name, email, password: password || undefined, caller });
        if (password || (user.email && visit.canMail)) return pageOf(visit, user, password ? "saved" : "invited");
        return resetLinks.issue(call, visit, user);
      },
      errorsOf,
    }),

    ...form(services, {
      access: "admin",
      path: "/admin/users/:username/details",
      summary: "Edit a user",
      body: details.extend({ claims: field, emailVerified: optionalText }),
      repeat: "first",
    }, {
      show: async ({ c, principal }, visit, state) =>
        userView(visit, { principal, user: await userAt(services, c), ...state }),
      async send({ c, body: draft, caller }, visit) {
        const user = await userAt(services, c);
        // A tick that was there already vouches for the address that it was shown beside, not for a new one.
        const isStale = user.emailVerified && !isSameEmail(draft.email, draft.emailVerified ?? null);
        const emailVerified = draft.emailVerified !== undefined && !isStale;
        const fields = {
          username: draft.newUsername,
          name: draft.name,
          email: draft.email,
          claims: parseClaims(draft.claims),
        };
        return pageOf(visit, await editUser(ports, user, { ...fields, emailVerified, caller }), "saved");
      },
      errorsOf,
    }),

    ...form(
      services,
      { access: "admin", path: "/admin/users/:username/roles", summary: "Set roles", body: rolesForm },
      {
        show: async ({ c, principal }, visit, { draft, errors }) =>
          userView(visit, { principal, user: await userAt(services, c), tickedRoles: draft?.roles, errors }),
        send: async ({ c, body: { roles }, caller }, visit) =>
          pageOf(visit, await setRoles(ports, await userAt(services, c), { roles, caller }), "saved"),
      },
    ),

    ...userAction(
      services,
      { path: "/reset-link", summary: "Issue a reset link", ask: askAs(({ text }) => text.issueLink) },
      (call) => resetLinks.issue(call, call.visit, call.user),
    ),
    ...userAction(
      services,
      { path: "/disable", summary: "Disable a user", ask: askAs(({ text }) => text.disable) },
      ({ user, caller }) => setEnabled(ports, user, { enabled: false, caller }),
    ),
    ...userAction(
      services,
      { path: "/enable", summary: "Enable a user", ask: askAs(({ text }) => text.enable) },
      ({ user, caller }) => setEnabled(ports, user, { enabled: true, caller }),
    ),
    ...userAction(
      services,
      {
        path: "/end-sessions",
        summary: "End a user's sessions",
        notice: "sessions_ended",
        ask: askAs(({ text }) => text.endUserSessions),
      },
      ({ user, caller }) => revokeAllSessions(ports, { user, caller }),
    ),
    ...userAction(
      services,
      {
        path: "/sessions/:id/end",
        summary: "End one of a user's sessions",
        notice: "session_ended",
        ask: sessionAsker(services),
      },
      ({ c, user, caller }) => revokeSession(ports, { user, caller }, parameter(c, "id")).catch(unlessGone),
    ),

    ...action(services, { access: "admin", path: "/admin/users/:username/delete", summary: "Delete a user" }, {
      async ask({ c }, { text, link }) {
        const { username } = await userAt(services, c);
        const lines = [text.forUser(username), text.deleteUserLead];
        return { title: text.deleteUser, lines, button: text.deleteUser, back: link(userPath(username)) };
      },
      async act({ c, principal, caller }, visit) {
        const user = await ports.users.findByKey(usernameKey(parameter(c, "username")));
        const done = redirect(visit.link("/admin", { notice: "user_deleted" }));
        if (!user) return done;
        return submit(
          () => deleteUser(ports, user, caller).catch(unlessGone).then(() => done),
          (error) => userView(visit, { principal, user, errors: errorsOf(error, visit) }),
        );
      },
    }),
  ];
}
