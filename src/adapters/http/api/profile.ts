import * as z from "zod";
import { editOwnProfile } from "../../../application/accounts/edit_profile.ts";
import { ownUser } from "../../../application/accounts/own_user.ts";
import { requestReset } from "../../../application/mail/queue_mail.ts";
import { verifyEmail } from "../../../application/mail/verify_email.ts";
import { profileView } from "../../json/records.ts";
import { newUsername, optionalText, removableText, text, username } from "../plumbing/fields.ts";
import { empty, json } from "../routing/replies.ts";
import { type Route, route } from "../routing/route.ts";
import type { Services } from "../routing/services.ts";
import * as schemas from "./schemas.ts";

/** A user's own name and address, and the links that are mailed to it. */
export function profileRoutes({ ports }: Services): Route[] {
  const reply = { status: 200, schema: schemas.profile };
  return [
    route(
      { method: "GET", path: "/me/profile", access: "user", summary: "One's own user, as it is stored now", reply },
      async ({ principal }) => json(profileView(await ownUser(ports, principal))),
    ),

    route(
      {
        method: "PATCH",
        path: "/me/profile",
        access: "user",
        summary: "Change one's name or, with the password, one's username or address",
        body: z.object({
          name: removableText,
          email: removableText,
          username: newUsername.optional(),
          password: optionalText,
          code: optionalText,
        }),
        reply,
        errors: ["invalid_credentials", "invalid_code", "reauthentication_required", "username_taken", "rate_limited"],
      },
      async ({ body, principal, caller }) =>
        json(profileView(await editOwnProfile(ports, { ...body, principal, caller }))),
    ),

    route({
      method: "POST",
      path: "/email/verify",
      access: "public",
      summary: "Verify an address with the token from its link",
      body: z.object({ token: text }),
      reply: { status: 204 },
      errors: ["invalid_link", "email_taken"],
    }, ({ body, caller }) => verifyEmail(ports, { ...body, caller }).then(() => empty())),

    route({
      method: "POST",
      path: "/password-reset/request",
      access: "public",
      summary: "Mail a reset link to the verified address of a name, or to a verified address. The reply never tells",
      body: z.object({ username }),
      reply: { status: 202 },
    }, ({ body, caller }) => requestReset(ports, { ...body, caller }).then(() => empty(202))),
  ];
}
