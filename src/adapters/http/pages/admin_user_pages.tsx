import type { Mailed } from "../../../application/accounts/address_links.ts";
import { keepAnAdmin, userTag } from "../../../application/accounts/change_user.ts";
import { createAccount } from "../../../application/accounts/create_user.ts";
import { editUser } from "../../../application/accounts/edit_profile.ts";
import { deleteUser, setEnabled, setRoles, unlock } from "../../../application/accounts/manage_users.ts";
import { revokeAllSessions, revokeSession } from "../../../application/accounts/revoke_sessions.ts";
import { isInvitee } from "../../../application/accounts/ways_in.ts";
import { adminRoles } from "../../../domain/accounts/authorization.ts";
import { isSameEmail } from "../../../domain/accounts/email.ts";
import type { User } from "../../../domain/accounts/user.ts";
import type { AdminCaller } from "../../../domain/caller.ts";
import { BatonError, hasCode, invalidRequest } from "../../../domain/errors.ts";
import type { Notice } from "../../texts/text.ts";
import { parameter, type Route } from "../routing/route.ts";
import { form } from "./forms.tsx";
import { type Asker, loggedOut } from "./own_actions.tsx";
import { field, page, unlessGone } from "./page.tsx";
import { ShownResetLinks } from "./reset_links.ts";
import { sessionAsker } from "./session_pages.ts";
import { saveEdits } from "./shell/edits.ts";
import { html, redirect } from "./shell/html.ts";
import { type FormErrors, formErrors, problemText, renamed } from "./shell/problems.ts";
import type { PageServices, Visit } from "./shell/visit.ts";
import { askAs, userAction, userAt, userViewer } from "./user_actions.tsx";
import { detailEdits, detailsForm, profileFieldsOf, roleEdits, rolesForm } from "./user_details.ts";
import { userPath } from "./views/user.tsx";
import { NewUserPage } from "./views/user_forms.tsx";

const newUserForm = rolesForm.extend({ newUsername: field, name: field, email: field, password: field });

/** The pages on which an admin creates, edits and deletes a user. */
export function adminUserPages(services: PageServices): Route[] {
  const { ports } = services;
  const userView = userViewer(services);
  const resetLinks = new ShownResetLinks(services);
  const errorsOf = (error: BatonError, visit: Visit): FormErrors =>
    renamed(formErrors(error, visit), { username: "newUsername" });
  const pageOf = (visit: Visit, user: User, notice: string): Response =>
    redirect(visit.link(userPath(user), { notice }));

  /** What has become of the link that a new address calls for, if it does. */
  function linkNotice({ user, isMailed }: Mailed): Notice | undefined {
    if (isMailed) return isInvitee(ports, user) ? "invited" : "link_sent";
    return ports.notifier && user.email && (isInvitee(ports, user) || !user.emailVerified) ? "not_sent" : undefined;
  }

  /** The question, unless this would leave no admin. */
  const askToRemove =
    (label: "disable" | "deleteUser", lead: "disableLead" | "deleteUserLead"): Asker => (user, { visit }) =>
      keepAnAdmin(ports, user, { ...user, enabled: false }).then(
        () => ({ title: visit.text[label], lines: [visit.text[lead]], button: visit.text[label] }),
        (error: unknown) =>
          hasCode(error, "last_admin")
            ? { title: visit.text[label], lines: [problemText(error, visit)] }
            : Promise.reject(error),
      );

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
      body: newUserForm,
      repeat: "first",
    }, {
      show: ({ principal }, visit, state) => <NewUserPage {...{ visit, principal, ...state }} />,
      async send(call, visit) {
        const { body: { newUsername: username, name, email, password, shownRoles, ...ticked }, caller } = call;
        const roles = shownRoles === undefined && ticked.roles.length === 0 ? undefined : ticked.roles;
        const made = await createAccount(ports, {
          username,
          name,
          email,
          roles,
          password: password || undefined,
          caller,
        });
        const [{ user }, notice] = [made, linkNotice(made)];
        if (!password && !made.isMailed) return resetLinks.issue(call, visit, { user, notice });
        return pageOf(visit, user, password ? ["saved", notice].filter(Boolean).join(",") : "invited");
      },
      errorsOf,
    }),

    ...form(services, {
      access: "admin",
      path: "/admin/users/:username/details",
      summary: "Edit a user",
      body: detailsForm,
      repeat: "first",
    }, {
      show: async ({ c, principal }, visit, { draft, errors }) =>
        userView(visit, { principal, user: await userAt(services, c), details: draft, errors }),
      send: ({ c, body, caller }, visit) =>
        saveEdits(caller, async () => {
          const user = await userAt(services, c);
          const edits = detailEdits(ports, user, body);
          async function write(caller: AdminCaller): Promise<Response> {
            const saved = await editUser(ports, user, { ...profileFieldsOf(edits.edited), caller });
            const notice = !isSameEmail(saved.user.email, user.email) && linkNotice(saved);
            return pageOf(visit, user, notice ? `saved,${notice}` : "saved");
          }
          return { ...edits, tag: userTag(ports, user), write };
        }),
      errorsOf,
    }),

    ...form(
      services,
      { access: "admin", path: "/admin/users/:username/roles", summary: "Set roles", body: rolesForm },
      {
        show: async ({ c, principal }, visit, { draft, errors }) =>
          userView(visit, { principal, user: await userAt(services, c), roles: draft, errors }),
        async send({ c, body, principal, caller }, visit) {
          const user = await userAt(services, c);
          const edits = roleEdits(body, user);
          const roles = [...user.roles, ...edits.add].filter((role) => !edits.remove.includes(role));
          if (
            user.id === principal.id && !body.resigns &&
            !adminRoles(ports.policy.roles).some((role) => roles.includes(role))
          ) {
            await keepAnAdmin(ports, user, { ...user, roles });
            throw invalidRequest([{ field: "resigns", message: "is required" }]);
          }
          if (edits.add.length + edits.remove.length > 0) {
            await setRoles(ports, user, { sorts: true, ...edits, caller });
          }
          return pageOf(visit, user, "saved");
        },
      },
    ),

    ...userAction(
      services,
      {
        path: "/unlock",
        summary: "Clear a user's failed logins",
        notice: "unlocked",
        ask: askAs(({ text }) => text.unlock),
      },
      ({ user, caller }) => unlock(ports, user, caller),
    ),

    ...userAction(
      services,
      { path: "/reset-link", summary: "Issue a reset link", ask: askAs(({ text }) => text.issueLink) },
      (call) => resetLinks.issue(call, call.visit, { user: call.user }),
    ),
    ...userAction(
      services,
      { path: "/disable", summary: "Disable a user", ask: askToRemove("disable", "disableLead") },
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

    ...userAction(
      services,
      { path: "/delete", summary: "Delete a user", ask: askToRemove("deleteUser", "deleteUserLead") },
      async ({ user, principal, caller, visit }) => {
        await deleteUser(ports, user, caller);
        if (user.id === principal.id) return loggedOut(services, visit, "account_deleted");
        return redirect(visit.link("/admin", { notice: "user_deleted" }));
      },
    ),
  ];
}
