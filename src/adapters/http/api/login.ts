import type { Context } from "hono";
import * as z from "zod";
import { requestOptions } from "../../../application/factors/passkeys.ts";
import type { Arrival } from "../../../application/gate/pass_gate.ts";
import {
  beginTotpAtLogin,
  type FinishedLogin,
  finishLogin,
  loginByPasskey,
  passkeyOptionsFor,
  readPendingLogin,
} from "../../../application/gate/second_step.ts";
import { login } from "../../../application/login.ts";
import type { Caller } from "../../../domain/caller.ts";
import { refreshTokenHeader } from "../guard/token_headers.ts";
import { credential, optionalText, text, username } from "../plumbing/fields.ts";
import { json, tokenReply } from "../routing/replies.ts";
import { type Route, route } from "../routing/route.ts";
import type { Services } from "../routing/services.ts";
import * as schemas from "./schemas.ts";

const arrival = z.object({ refreshToken: text.optional(), transport: z.enum(["header", "cookie"]).default("header") });
const POST = { method: "POST", access: "public" } as const;
const OPENS = {
  ...POST,
  headers: { "X-Refresh-Token": "Of an earlier session, which this login ends." },
  reply: { status: 200, schema: schemas.tokens },
};
const AT_THE_GATE = ["account_disabled", "email_unverified", "cross_site_request"] as const;

/** Every way to log in, and the second step that may follow. */
export function loginRoutes({ ports, cookies, origins }: Services): Route[] {
  async function open(
    { c, body, caller }: { c: Context; body: z.output<typeof arrival>; caller: Caller },
    work: (arrival: Arrival) => Promise<FinishedLogin>,
  ): Promise<Response> {
    const { transport } = body;
    const { headers } = c.req.raw;
    // Another site could log the browser in to an account of its own or, since a form needs no preflight, use up
    // the visitor's attempts.
    const isJson = /^application\/json\b/i.test(headers.get("Content-Type") ?? "");
    if (transport === "cookie" || !isJson) origins.demandTrusted(c.req.raw);
    const sent = body.refreshToken ?? refreshTokenHeader(headers);
    const earlierRefreshTokens = sent ? [sent] : transport === "cookie" ? cookies.read(headers).refreshTokens : [];
    return tokenReply(await work({ earlierRefreshTokens, caller }), transport, cookies);
  }

  return [
    route({
      ...OPENS,
      path: "/login",
      summary: "Open a session, or get the `ticket` for a second step",
      formats: ["json", "form"],
      body: arrival.extend({ username, password: text }),
      errors: [
        "invalid_credentials",
        "second_factor_required",
        "second_factor_setup_required",
        "rate_limited",
        ...AT_THE_GATE,
      ],
    }, (call) => open(call, (arrival) => login(ports, { ...call.body, ...arrival }))),

    route({
      ...OPENS,
      path: "/login/second-factor",
      summary: "Finish a login with a code from an authenticator app, or a recovery code",
      body: arrival.extend({ ticket: text, code: text }),
      errors: ["invalid_ticket", "invalid_code", "rate_limited", ...AT_THE_GATE],
    }, (call) => open(call, (arrival) => finishLogin(ports, { ...call.body, ...arrival }))),

    route({
      ...POST,
      path: "/login/totp",
      summary: "Get a secret for a login that has to set up a second factor",
      body: z.object({ ticket: text }),
      reply: { status: 200, schema: schemas.totpOffer },
      errors: ["invalid_ticket"],
    }, async ({ body, caller }) => json(await beginTotpAtLogin(ports, body.ticket, caller))),

    route(
      {
        ...POST,
        path: "/login/passkey/options",
        summary: "Get the WebAuthn options for a whole login or, with a ticket, for its second step",
        body: z.object({ ticket: text.optional() }),
        reply: { status: 200, schema: schemas.anyObject },
        errors: ["invalid_ticket", "not_found"],
      },
      async ({ body: { ticket } }) =>
        json(ticket ? passkeyOptionsFor(ports, await readPendingLogin(ports, ticket)) : requestOptions(ports)),
    ),

    route({
      ...OPENS,
      path: "/login/passkey",
      summary: "Log in with a passkey or, with a ticket, finish a login with one",
      body: arrival.extend({ ticket: text.optional(), credential, name: optionalText }),
      errors: ["invalid_ticket", "invalid_passkey", "not_found", ...AT_THE_GATE],
    }, (call) =>
      open(call, (arrival) => {
        const { ticket, ...step } = { ...call.body, ...arrival };
        return ticket ? finishLogin(ports, { ...step, ticket }) : loginByPasskey(ports, step);
      })),
  ];
}
