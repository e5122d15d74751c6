import * as z from "zod";
import { ownUser } from "../../../application/accounts/own_user.ts";
import { editOwnProfile } from "../../../application/self_service/own_profile.ts";
import { profileView } from "../../json/records.ts";
import { newUsername, optionalText, removableText } from "../plumbing/fields.ts";
import { json } from "../routing/replies.ts";
import { type Route, route } from "../routing/route.ts";
import type { Services } from "../routing/services.ts";
import * as schemas from "./schemas.ts";

/** A user's own name and address. */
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
        errors: [
          "invalid_credentials",
          "invalid_code",
          "reauthentication_required",
          "username_taken",
          "signup_closed",
          "rate_limited",
        ],
      },
      async ({ body, principal, caller }) =>
        json(profileView(await editOwnProfile(ports, { ...body, principal, caller }))),
    ),
  ];
}
