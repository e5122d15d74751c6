import * as z from "zod";
import {
  newPassword,
  newUsername,
  optionalText,
  removableText,
  text,
} from "../../../../adapters/http/plumbing/fields.ts";
import { json } from "../../../../adapters/http/routing/replies.ts";
import { type Route, route } from "../../../../adapters/http/routing/route.ts";
import type { Services } from "../../../../adapters/http/routing/services.ts";
import { ownUser } from "../../../../application/accounts/own_user.ts";
import type { MailPorts } from "../../../mail/public.ts";
import { openInvitation } from "../../application/invite.ts";
import { acceptInvitation, entranceFor, signUpByInvitation } from "../../application/join.ts";
import type { OwnPorts } from "../../application/ports.ts";
import { joinedView } from "../json/views.ts";
import * as shapes from "./schemas.ts";

const POST = { method: "POST", isStrict: true } as const;
const link = z.object({ token: text });

/** For whoever has an invitation's link. */
export function joinRoutes({ ports }: Services<OwnPorts & MailPorts>): Route[] {
  return [
    route({
      ...POST,
      path: "/invitations/read",
      access: "public",
      summary: "What an invitation is for, and whether its address has to log in or can sign up. It spends nothing",
      body: link,
      reply: {
        status: 200,
        schema: z.object({
          organization: z.object({ id: z.string(), name: z.string() }),
          email: z.string(),
          roles: z.array(z.string()),
          inviter: z.string().nullable(),
          entrance: z.enum(["login", "signup", "closed"]),
        }),
      },
      errors: ["invalid_link"],
    }, async ({ body }) => {
      const { invitation, organization: { id, name }, inviter } = await openInvitation(ports, body.token);
      const { email, roles } = invitation;
      return json({
        organization: { id, name },
        email,
        roles,
        inviter,
        entrance: await entranceFor(ports, invitation),
      });
    }),
    route(
      {
        ...POST,
        path: "/invitations/accept",
        access: "user",
        summary: "Join an organisation, with the link's token and an account that has its address",
        body: link,
        reply: { status: 200, schema: shapes.joined },
        errors: ["invalid_link", "forbidden"],
      },
      async ({ body, principal, caller }) =>
        json(
          joinedView(
            ports,
            await acceptInvitation(ports, body.token, { user: await ownUser(ports, principal), caller }),
          ),
        ),
    ),
    route(
      {
        ...POST,
        path: "/invitations/signup",
        access: "public",
        summary: "Make an account for an invitation's address, and join. It opens no session",
        body: link.extend({
          username: ports.policy.loginBy === "email" ? optionalText : newUsername,
          password: newPassword,
          name: removableText,
          acceptTerms: z.boolean().optional(),
        }),
        reply: { status: 201, schema: shapes.joined },
        errors: ["invalid_link", "weak_password", "signup_closed", "username_taken", "email_taken", "rate_limited"],
      },
      async ({ body: { token, ...newcomer }, caller }) =>
        json(joinedView(ports, await signUpByInvitation(ports, token, { ...newcomer, caller })), 201),
    ),
  ];
}
