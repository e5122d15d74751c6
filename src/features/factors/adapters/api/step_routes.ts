import * as z from "zod";
import { AT_THE_GATE, loginBody, logInBy, LOGS_IN } from "../../../../adapters/http/api/login.ts";
import { PROOF_HEADER, provenCaller } from "../../../../adapters/http/api/proven_caller.ts";
import * as schemas from "../../../../adapters/http/api/schemas.ts";
import { optionalText, text } from "../../../../adapters/http/plumbing/fields.ts";
import { json } from "../../../../adapters/http/routing/replies.ts";
import { type Route, route } from "../../../../adapters/http/routing/route.ts";
import type { Services } from "../../../../adapters/http/routing/services.ts";
import { readPendingLogin } from "../../../../application/gate/pending_login.ts";
import { requestOptions } from "../../application/passkeys.ts";
import type { AuthenticatorPorts } from "../../application/ports.ts";
import { beginTotpAtLogin, finishLogin, loginByPasskey, passkeyOptionsFor } from "../../application/second_step.ts";
import { credential, totpOfferReply } from "./shapes.ts";

const POST = { method: "POST", access: "public" } as const;

/** The second step of a login, and a whole login by passkey. */
export function stepRoutes(services: Services<AuthenticatorPorts>): Route[] {
  const { ports } = services;
  const origins = [...new Set(Object.values(services.settings.pageUrls).map((url) => new URL(url).origin))];
  return [
    // WebAuthn 3 section 5.11. Without it a browser lets only the issuer's host and its subdomains use a passkey.
    route({
      method: "GET",
      path: "/.well-known/webauthn",
      access: "public",
      summary: "The origins of the product's own pages, which may use passkeys",
      reply: { status: 200, schema: z.object({ origins: schemas.names }) },
    }, () => json({ origins })),
    route({
      ...LOGS_IN,
      path: "/login/second-factor",
      summary: "Finish a login with a code from an authenticator app, or a recovery code",
      body: loginBody.extend({ ticket: text, code: text }),
      errors: ["invalid_ticket", "invalid_code", "rate_limited", ...AT_THE_GATE],
    }, (call) => logInBy(services, call, (arrival) => finishLogin(ports, { ...call.body, ...arrival }))),

    route({
      ...POST,
      path: "/login/totp",
      summary: "Get a secret for a login that has to set up a second factor",
      body: z.object({ ticket: text }),
      reply: { status: 200, schema: totpOfferReply },
      headers: PROOF_HEADER,
      errors: ["invalid_ticket", "invalid_proof"],
    }, async (call) => json(await beginTotpAtLogin(ports, call.body.ticket, await provenCaller(services, call)))),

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
      ...LOGS_IN,
      path: "/login/passkey",
      summary: "Log in with a passkey or, with a ticket, finish a login with one",
      body: loginBody.extend({ ticket: text.optional(), credential, name: optionalText }),
      errors: ["invalid_ticket", "invalid_passkey", "not_found", ...AT_THE_GATE],
    }, (call) =>
      logInBy(services, call, (arrival) => {
        const { ticket, ...step } = { ...call.body, ...arrival };
        return ticket ? finishLogin(ports, { ...step, ticket }) : loginByPasskey(ports, step);
      })),
  ];
}
