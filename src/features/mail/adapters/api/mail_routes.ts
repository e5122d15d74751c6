import * as z from "zod";
import { text, username } from "../../../../adapters/http/plumbing/fields.ts";
import { empty } from "../../../../adapters/http/routing/replies.ts";
import { type Route, route } from "../../../../adapters/http/routing/route.ts";
import type { Services } from "../../../../adapters/http/routing/services.ts";
import { onlyLimit } from "../../../../application/accounts/throttle.ts";
import { requestReset } from "../../application/queue_mail.ts";
import { verifyEmail } from "../../application/verify_email.ts";

/** They are there without mail settings too, so that a reply never tells. */
export function mailRoutes({ ports }: Services): Route[] {
  return [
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
    }, ({ body, caller }) => requestReset(ports, { ...body, caller }).catch(onlyLimit).then(() => empty(202))),
  ];
}
