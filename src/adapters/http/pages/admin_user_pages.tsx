import * as z from "zod";
import { noSuchUser } from "../../../application/accounts/change_user.ts";
import { createUser } from "../../../application/accounts/create_user.ts";
import { editUser } from "../../../application/accounts/edit_profile.ts";
import { deleteUser } from "../../../application/accounts/manage_users.ts";
import { issueResetToken } from "../../../application/accounts/password_reset.ts";
import { emailKey, isSameEmail } from "../../../domain/accounts/email.ts";
import { NO_PASSWORD, type User } from "../../../domain/accounts/user.ts";
import { usernameKey } from "../../../domain/accounts/username.ts";
import { type BatonError, hasCode } from "../../../domain/errors.ts";
import { parseClaims } from "../../json/claims.ts";
import { resetLinkView } from "../../json/records.ts";
import { optionalText } from "../plumbing/fields.ts";
import { parameter, type Route } from "../routing/route.ts";
import { field, html, page, redirect, submit, unlessGone } from "./page.tsx";
import { type FormErrors, formErrors, renamed } from "./shell/problems.ts";
import type { PageServices, Visit } from "./shell/visit.ts";
import type { Notice } from "./text/english.ts";
import { userViewer } from "./user_actions.tsx";
import { NewUserPage } from "./views/profile.tsx";
import { userPath } from "./views/users.tsx";

const POST = { method: "POST", access: "admin" } as const;
const details = z.object({ newUsername: field, name: field, email: field });

/** The forms with which an admin creates, edits and deletes a user. */
export function adminUserPages(services: PageServices): Route[] {
  const { ports, settings } = services;
  const userView = userViewer(services);
  const errorsOf = (error: BatonError, visit: Visit): FormErrors =>
    renamed(formErrors(error, visit), { username: "newUsername" });
  const pageOf = (visit: Visit, { username }: User, notice: Notice): Response =>
    redirect(visit.link(userPath(username), { notice }));

  /** The user that this very form has made or renamed already, if it was sent twice. */
  async function outcomeOf({ newUsername, name, email }: z.output<typeof details>): Promise<User | undefined> {
    const user = await ports.users.findByKey(usernameKey(newUsername));
    return user && (user.name ?? "") === name.trim() && emailKey(user.email ?? "") === emailKey(email)
      ? user
      : undefined;
  }

  return [
    page(
      services,
      { method: "GET", access: "admin", path: "/admin/new", summary: "The form for a new user" },
      ({ principal }, visit) => html(<NewUserPage {...{ visit, principal }} />),
    ),

    page(
      services,
      { ...POST, path: "/admin/new", summary: "Create or invite a user", body: details.extend({ password: field }) },
      ({ body: { password, ...draft }, principal, caller }, visit) =>
        submit(async () => {
          const account = { ...draft, username: draft.newUsername, password: password || undefined, caller };
          const user = await createUser(ports, account).catch(async (error: unknown) => {
            const made = hasCode(error, "username_taken") && await outcomeOf(draft);
            // A namesake's account must not be taken for this form's.
            const isRepeat = made && ports.clock.now() - made.createdAt < 10_000 &&
              (password
                ? await ports.passwords.verify(password, made.passwordHash, caller)
                : made.passwordHash === NO_PASSWORD);
            if (isRepeat) return made;
            throw error;
          });
          if (password || (user.email && visit.canMail)) return pageOf(visit, user, password ? "saved" : "invited");
          const resetLink = resetLinkView(await issueResetToken(ports, user, caller), settings.issuer);
          return html(await userView(visit, { principal, user, resetLink }));
        }, (error) => <NewUserPage {...{ visit, principal, draft }} errors={errorsOf(error, visit)} />),
    ),

    page(services, {
      ...POST,
      path: "/admin/users/:username/details",
      summary: "Edit a user",
      body: details.extend({ claims: field, emailVerified: optionalText }),
    }, async ({ c, body: draft, principal, caller }, visit) => {
      const user = await ports.users.findByKey(usernameKey(parameter(c, "username")));
      const done = !user && await outcomeOf(draft);
      if (done) return pageOf(visit, done, "saved");
      if (!user) throw noSuchUser();
      // A tick that was there already vouches for the address that it was shown beside, not for a new one.
      const isStale = user.emailVerified && !isSameEmail(draft.email, draft.emailVerified ?? null);
      const emailVerified = draft.emailVerified !== undefined && !isStale;
      return submit(async () => {
        const fields = {
          username: draft.newUsername,
          name: draft.name,
          email: draft.email,
          claims: parseClaims(draft.claims),
        };
        return pageOf(visit, await editUser(ports, user, { ...fields, emailVerified, caller }), "saved");
      }, (error) => userView(visit, { principal, user, draft, errors: errorsOf(error, visit) }));
    }),

    page(
      services,
      { ...POST, path: "/admin/users/:username/delete", summary: "Delete a user" },
      async ({ c, principal, caller }, visit) => {
        const user = await ports.users.findByKey(usernameKey(parameter(c, "username")));
        const done = redirect(visit.link("/admin", { notice: "user_deleted" }));
        if (!user) return done;
        return submit(
          () => deleteUser(ports, user, caller).catch(unlessGone).then(() => done),
          (error) => userView(visit, { principal, user, errors: errorsOf(error, visit) }),
        );
      },
    ),
  ];
}
