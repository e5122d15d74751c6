import * as z from "zod";
import { removePassword } from "../../../application/self_service/own_account.ts";
import { type OwnRequest, ownUser } from "../../../application/accounts/own_user.ts";
import { renewRecoveryCodes } from "../../../application/factors/change_factors.ts";
import { addPasskey, creationOptions, removePasskey } from "../../../application/factors/passkeys.ts";
import { beginTotp, confirmTotp, removeTotp } from "../../../application/factors/totp.ts";
import {
  type Confirmed,
  demandFreshProof,
  demandPassword,
  ownEnrolment,
} from "../../../application/gate/fresh_proof.ts";
import { factorsView, passkeyView } from "../../json/records.ts";
import { credential, optionalText, text } from "../plumbing/fields.ts";
import { empty, json } from "../routing/replies.ts";
import { parameter, type Route, route } from "../routing/route.ts";
import type { Services } from "../routing/services.ts";
import * as schemas from "./schemas.ts";

const NEEDS_PROOF = ["reauthentication_required", "invalid_credentials", "invalid_code", "rate_limited"] as const;
const SENSITIVE = { access: "user", body: z.object({ password: optionalText, code: optionalText }) } as const;
const REMOVAL = {
  ...SENSITIVE,
  method: "DELETE",
  reply: { status: 204 },
  errors: [...NEEDS_PROOF, "not_found", "last_way_in"],
} as const;

/** A user's own second factors. */
export function factorRoutes({ ports }: Services): Route[] {
  const freshly = ({ body, principal, caller }: OwnRequest & { body: object }): Promise<Confirmed> =>
    demandFreshProof(ports, { ...body, principal, caller });

  return [
    ...["/me/factors", "/me/passkeys"].map((path) =>
      route(
        {
          method: "GET",
          path,
          access: "user",
          summary: "One's ways to log in",
          reply: { status: 200, schema: schemas.factors },
        },
        async ({ principal }) => json(factorsView(await ownUser(ports, principal))),
      )
    ),

    route(
      {
        ...SENSITIVE,
        method: "POST",
        path: "/me/totp",
        summary: "Get a secret for an authenticator app. It is not in force until it is confirmed",
        reply: { status: 200, schema: schemas.totpOffer },
        errors: NEEDS_PROOF,
      },
      async ({ body, principal, caller }) =>
        json(await beginTotp(ports, await demandPassword(ports, { ...body, principal, caller }), caller)),
    ),

    route({
      method: "POST",
      path: "/me/totp/confirm",
      access: "user",
      summary: "Put the secret in force with one of its codes",
      body: z.object({ code: text }),
      reply: { status: 200, schema: schemas.recoveryCodes },
      errors: ["invalid_code", "not_found", "reauthentication_required"],
    }, async ({ body, principal, caller }) => {
      const { recoveryCodes = [] } = await confirmTotp(ports, await ownEnrolment(ports, principal), {
        ...body,
        caller,
      });
      return json({ recoveryCodes });
    }),

    route(
      { ...REMOVAL, path: "/me/totp", summary: "Remove the authenticator app" },
      async (call) => removeTotp(ports, (await freshly(call)).user, call.caller).then(() => empty()),
    ),

    route(
      {
        ...SENSITIVE,
        method: "POST",
        path: "/me/recovery-codes",
        summary: "Replace the recovery codes",
        reply: { status: 200, schema: schemas.recoveryCodes },
        errors: [...NEEDS_PROOF, "not_found"],
      },
      async (call) => json({ recoveryCodes: await renewRecoveryCodes(ports, (await freshly(call)).user, call.caller) }),
    ),

    route({
      ...SENSITIVE,
      method: "POST",
      path: "/me/passkey/options",
      summary: "Get the WebAuthn options for a new passkey",
      reply: { status: 200, schema: schemas.anyObject },
      errors: [...NEEDS_PROOF, "not_found"],
    }, async (call) => json(creationOptions(ports, await freshly(call)))),

    route({
      method: "POST",
      path: "/me/passkeys",
      access: "user",
      summary: "Add the passkey that was made from those options",
      body: z.object({ credential, name: optionalText }),
      reply: { status: 201, schema: schemas.newPasskey },
      errors: ["invalid_passkey", "not_found", "reauthentication_required"],
    }, async ({ body, principal, caller }) => {
      const { passkey, recoveryCodes = [] } = await addPasskey(ports, await ownEnrolment(ports, principal), {
        ...body,
        caller,
      });
      return json({ ...passkeyView(passkey), recoveryCodes }, 201);
    }),

    route({ ...REMOVAL, path: "/me/passkeys/:id", summary: "Remove a passkey" }, async (call) => {
      await removePasskey(ports, await freshly(call), { id: parameter(call.c, "id"), caller: call.caller });
      return empty();
    }),

    route(
      { ...REMOVAL, path: "/me/password", summary: "Remove the password, and log in by passkey alone" },
      ({ body, principal, caller }) => removePassword(ports, { ...body, principal, caller }).then(() => empty()),
    ),
  ];
}
