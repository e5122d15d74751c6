import type { Context } from "hono";
import * as z from "zod";
import { signup } from "../../../application/accounts/create_user.ts";
import type { Caller } from "../../../domain/caller.ts";
import { safeReturnTo } from "../pages/shell/return_to.ts";
import { SignupMarks } from "../pages/shell/signup_marks.ts";
import { newPassword, newUsername, optionalText, removableText, text } from "../plumbing/fields.ts";
import { empty, json } from "../routing/replies.ts";
import { type Route, route } from "../routing/route.ts";
import type { Services } from "../routing/services.ts";
import * as schemas from "./schemas.ts";
const SIGNUP = { method: "POST", path: "/signup", access: "public" } as const;

/** For a route that mails a link: where that leads on to. */
export const returning = z.object({ returnTo: optionalText });

const shared = returning.extend({ password: newPassword, name: removableText, acceptTerms: z.boolean().optional() });

export function callerGoingTo(
  { origins }: Services,
  { c, body, caller }: { c: Context; body: z.output<typeof returning>; caller: Caller },
): Caller {
  return { ...caller, purpose: { returnTo: safeReturnTo(body.returnTo, c.req.raw, origins) } };
}

export function signupRoute(services: Services): Route {
  const { ports } = services;
  const marks = new SignupMarks(services);
  if (ports.policy.loginBy === "email") {
    return route({
      ...SIGNUP,
      summary:
        "Ask for an account, which is made once the mailed link is opened. The reply never tells whether there is one",
      body: shared.extend({ email: text }),
      reply: { status: 202 },
      errors: ["weak_password", "signup_closed", "rate_limited"],
    }, (call) =>
      marks.around(call.c.req.raw, call.body.email, async (browserMark) => {
        await ports.notifier!.signup({ ...call.body, browserMark, caller: callerGoingTo(services, call) });
        return empty(202);
      }));
  }
  return route({
    ...SIGNUP,
    summary: "Create an account",
    body: z.object({ username: newUsername, ...shared.shape, email: removableText }),
    reply: { status: 201, schema: schemas.account },
    errors: ["weak_password", "signup_closed", "username_taken", "rate_limited"],
  }, async (call) => {
    const { user: { id, username, roles } } = await signup(ports, {
      ...call.body,
      caller: callerGoingTo(services, call),
    });
    return json({ id, username, roles }, 201);
  });
}
