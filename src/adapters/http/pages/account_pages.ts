import * as z from "zod";
import { unverifiedAddress } from "../../../application/accounts/address_links.ts";
import { type OwnRequest, ownUser } from "../../../application/accounts/own_user.ts";
import { changePassword, deleteOwnAccount, removePassword } from "../../../application/self_service/own_account.ts";
import { editOwnProfile } from "../../../application/self_service/own_profile.ts";
import { NO_PASSWORD } from "../../../domain/accounts/user.ts";
import type { Notice } from "../../texts/text.ts";
import { optionalText } from "../plumbing/fields.ts";
import type { Route } from "../routing/route.ts";
import { form } from "./forms.tsx";
import { accountViewer, loggedOut, ownAction, withDropped } from "./own_actions.tsx";
import { field, page } from "./page.tsx";
import { html, redirect } from "./shell/html.ts";
import { demandFilled, formErrors, renamed } from "./shell/problems.ts";
import type { PageServices } from "./shell/visit.ts";

const profileForm = z.object({
  name: field,
  newUsername: field,
  email: optionalText,
  // What the form was filled with. A field that is sent as it was shown is left as it is now.
  shownName: optionalText,
  shownUsername: optionalText,
  shownEmail: optionalText,
  profilePassword: field,
  profilePasswordCode: field,
});

/** A user's own page, and its forms. */
export function accountPages(services: PageServices): Route[] {
  const { ports, cookies } = services;
  const view = accountViewer(services);

  async function saveProfile(body: z.output<typeof profileForm>, request: OwnRequest): Promise<Notice> {
    const { profilePassword: password, profilePasswordCode: code } = body;
    const user = await ownUser(ports, request.principal);
    const edited = (typed: string | undefined, shown: string | null): string | undefined =>
      typed?.trim() === (shown ?? "") ? undefined : typed;
    const name = edited(body.name, body.shownName ?? user.name);
    const username = ports.policy.loginBy === "email"
      ? undefined
      : edited(body.newUsername, body.shownUsername ?? user.username);
    // To save an unverified address as it is, with any password and nothing else, asks for its link again.
    const resends = (password || user.passwordHash === NO_PASSWORD) && name === undefined && username === undefined &&
      body.email === unverifiedAddress(user);
    const email = resends ? body.email : edited(body.email, body.shownEmail ?? user.pendingEmail ?? user.email);
    const changed = await editOwnProfile(ports, { name, username, email, password, code, isTyped: true, ...request });
    return email && ports.notifier && unverifiedAddress(changed) ? "check_mail" : "saved";
  }

  return [
    page(
      services,
      { method: "GET", path: "", access: "user", summary: "The account page" },
      async ({ principal }, visit) => html(await view(visit, principal)),
    ),

    ...form(services, {
      path: "/profile",
      access: "user",
      summary: "Change the name, username or address",
      body: profileForm,
    }, {
      show: ({ principal }, visit, state) => view(visit, principal, { ...state, only: "profile" }),
      send: async ({ body, principal, caller }, visit) =>
        redirect(visit.link("", { notice: await saveProfile(body, { principal, caller }) })),
      errorsOf: (error, visit) =>
        renamed(formErrors(error, visit, "profilePassword"), { username: "newUsername", password: "profilePassword" }),
    }),

    ...form(services, {
      path: "/password",
      access: "user",
      summary: "Change the password",
      body: z.object({ username: field, currentPassword: field, currentPasswordCode: field, newPassword: field }),
      repeat: "first",
    }, {
      show: ({ principal }, visit, { errors }) => view(visit, principal, { errors, only: "password" }),
      async send({ body: { currentPassword, currentPasswordCode: code, newPassword }, principal, caller }, visit) {
        const user = await ownUser(ports, principal);
        demandFilled({ ...user.passwordHash !== NO_PASSWORD && { currentPassword }, newPassword });
        const tokens = await changePassword(ports, { currentPassword, code, newPassword, principal, caller });
        const response = redirect(visit.link("", { notice: withDropped("password_changed", user) }));
        cookies.write(response.headers, tokens);
        return response;
      },
      errorsOf: (error, visit) => formErrors(error, visit, "currentPassword"),
    }),

    ...ownAction(services, {
      path: "/factors/password/remove",
      summary: "Remove the password",
      ask: ({ passwordHash, emailVerified }, { visit: { text, canMail } }) =>
        passwordHash === NO_PASSWORD ? undefined : {
          title: text.removePassword,
          lines: [text.removePasswordLead, canMail && !emailVerified && text.noWayBack],
          button: text.remove,
        },
    }, (proof) => removePassword(ports, proof)),

    ...form(services, {
      path: "/delete",
      access: "user",
      summary: "Delete the account",
      body: z.object({ confirmPassword: field, confirmPasswordCode: field }),
      repeat: "first",
    }, {
      show: ({ principal }, visit, { errors }) => view(visit, principal, { errors, only: "delete" }),
      async send({ body: { confirmPassword: password, confirmPasswordCode: code }, principal, caller }, visit) {
        await deleteOwnAccount(ports, { password, code, principal, caller });
        return loggedOut(services, visit, "account_deleted");
      },
      errorsOf: (error, visit) => renamed(formErrors(error, visit, "confirmPassword"), { password: "confirmPassword" }),
    }),
  ];
}
