import * as z from "zod";
import { AT_THE_GATE, loginBody, logInBy, LOGS_IN, withIdentifier } from "../../../../adapters/http/api/login.ts";
import { callerGoingTo, returning } from "../../../../adapters/http/api/signup.ts";
import { userInBrowser } from "../../../../adapters/http/pages/enter.tsx";
import { SignupMarks } from "../../../../adapters/http/pages/shell/signup_marks.ts";
import { newPassword, text } from "../../../../adapters/http/plumbing/fields.ts";
import { empty, json } from "../../../../adapters/http/routing/replies.ts";
import { type Route, route } from "../../../../adapters/http/routing/route.ts";
import type { Services } from "../../../../adapters/http/routing/services.ts";
import { onlyLimit } from "../../../../application/accounts/throttle.ts";
import { checkPresented } from "../../../../application/sessions/check_access_token.ts";
import { newTicketToken } from "../../../../application/tickets/tickets.ts";
import { BatonError } from "../../../../domain/errors.ts";
import { loginByCode, requestCode } from "../../application/code_login.ts";
import type { MailPorts } from "../../application/ports.ts";
import { requestReset } from "../../application/queue_mail.ts";
import { verifyEmail } from "../../application/verify_email.ts";

/** They are there without mail settings too, so that a reply never tells. */
export function mailRoutes(services: Services<MailPorts>): Route[] {
  const { ports } = services;
  const marks = new SignupMarks(services);
  const acceptTerms = z.boolean().optional();
  function demandCodes(): void {
    if (!ports.takesCodes) throw new BatonError("not_found", "This route is off. Set BATON_MAIL_LOGIN=on.");
  }
  return [
    route(
      {
        method: "POST",
        path: "/email/verify",
        access: "public",
        summary: "Verify an address with the token from its link",
        body: z.object({ token: text, password: newPassword.optional(), acceptTerms }),
        reply: { status: 204 },
        errors: [
          "invalid_link",
          "email_taken",
          "weak_password",
          "invalid_credentials",
          "signup_closed",
          "rate_limited",
        ],
      },
      async ({ c, body, caller }) => {
        const request = c.req.raw;
        const bearer = await checkPresented(ports, services.guard.presented({ request, identity: c }));
        const userId = bearer.status === "valid"
          ? bearer.claims.principal.id
          : (await userInBrowser(services, request))?.id;
        await verifyEmail(ports, { ...body, browser: marks.browserOf(request), userId, caller });
        return empty();
      },
    ),

    route(
      {
        method: "POST",
        path: "/password-reset/request",
        access: "public",
        summary: "Mail a reset link to the verified address of a name, or to a verified address. The reply never tells",
        body: withIdentifier(services, returning),
        reply: { status: 202 },
      },
      (call) =>
        requestReset(ports, { ...call.body, caller: callerGoingTo(services, call) }).catch(onlyLimit).then(() =>
          empty(202)
        ),
    ),

    route({
      method: "POST",
      path: "/login/code/request",
      access: "public",
      summary: "Mail a code that logs in. The reply never tells whether the address has an account",
      body: z.object({ email: text, acceptTerms }),
      reply: { status: 202, schema: z.object({ ticket: z.string() }) },
      errors: ["not_found"],
      isStrict: true,
    }, async ({ body, caller }) => {
      demandCodes();
      // Past the limits on mail, the ticket is one that no code fits.
      const ticket = await requestCode(ports, { ...body, caller }).catch((error: unknown) =>
        onlyLimit(error) && newTicketToken(ports)
      );
      return json({ ticket }, 202);
    }),

    route({
      ...LOGS_IN,
      path: "/login/code",
      summary: "Log in with a mailed code and the ticket of its request",
      body: loginBody.extend({ ticket: text, code: text, acceptTerms, newAccount: z.boolean().optional() }),
      errors: [
        "not_found",
        "invalid_ticket",
        "invalid_code",
        "second_factor_required",
        "second_factor_setup_required",
        "rate_limited",
        ...AT_THE_GATE,
      ],
      isStrict: true,
    }, (call) => {
      demandCodes();
      return logInBy(services, call, (arrival) => loginByCode(ports, { ...call.body, ...arrival }));
    }),
  ];
}
