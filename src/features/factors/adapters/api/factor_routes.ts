import * as z from "zod";
import { NEEDS_PROOF, REMOVAL, SENSITIVE } from "../../../../adapters/http/api/own_account.ts";
import * as schemas from "../../../../adapters/http/api/schemas.ts";
import { optionalText, text } from "../../../../adapters/http/plumbing/fields.ts";
import { empty, json } from "../../../../adapters/http/routing/replies.ts";
import { parameter, type Route, route } from "../../../../adapters/http/routing/route.ts";
import type { Services } from "../../../../adapters/http/routing/services.ts";
import type { FreshProof } from "../../../../application/accounts/authority.ts";
import { userNamed } from "../../../../application/accounts/manage_users.ts";
import { type OwnRequest, ownUser } from "../../../../application/accounts/own_user.ts";
import { demandFreshProof, demandPassword } from "../../../../application/gate/fresh_proof.ts";
import { ownEnrolment, renewRecoveryCodes, resetFactors } from "../../application/change_factors.ts";
import { addPasskey, creationOptions, removePasskey } from "../../application/passkeys.ts";
import type { AuthenticatorPorts } from "../../application/ports.ts";
import { beginTotp, confirmTotp, removeTotp } from "../../application/totp.ts";
import {
  credential,
  factorsReply,
  factorsView,
  newPasskeyReply,
  passkeyView,
  recoveryCodesReply,
  totpOfferReply,
} from "./shapes.ts";

/** A user's own second factors, and an admin's way to reset them. */
export function factorRoutes({ ports }: Services<AuthenticatorPorts>): Route[] {
  const freshly = ({ body, principal, caller }: OwnRequest & { body: object }): Promise<FreshProof> =>
    demandFreshProof(ports, { ...body, principal, caller });

  return [
    ...["/me/factors", "/me/passkeys"].map((path) =>
      route(
        {
          method: "GET",
          path,
          access: "user",
          summary: "One's ways to log in",
          reply: { status: 200, schema: factorsReply },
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
        reply: { status: 200, schema: totpOfferReply },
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
      reply: { status: 200, schema: recoveryCodesReply },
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
      async (call) => removeTotp(ports, await freshly(call)).then(() => empty()),
    ),

    route(
      {
        ...SENSITIVE,
        method: "POST",
        path: "/me/recovery-codes",
        summary: "Replace the recovery codes",
        reply: { status: 200, schema: recoveryCodesReply },
        errors: [...NEEDS_PROOF, "not_found"],
      },
      async (call) => json({ recoveryCodes: await renewRecoveryCodes(ports, await freshly(call)) }),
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
      reply: { status: 201, schema: newPasskeyReply },
      errors: ["invalid_passkey", "not_found", "reauthentication_required"],
    }, async ({ body, principal, caller }) => {
      const { passkey, recoveryCodes = [] } = await addPasskey(ports, await ownEnrolment(ports, principal), {
        ...body,
        caller,
      });
      return json({ ...passkeyView(passkey), recoveryCodes }, 201);
    }),

    route({ ...REMOVAL, path: "/me/passkeys/:id", summary: "Remove a passkey" }, async (call) => {
      await removePasskey(ports, await freshly(call), parameter(call.c, "id"));
      return empty();
    }),

    route({
      access: "admin",
      method: "DELETE",
      path: "/admin/users/:username/factors",
      summary: "Remove a user's second factors, and end their sessions",
      reply: { status: 204 },
      errors: ["not_found", "last_way_in"],
    }, async ({ c, caller }) => {
      await resetFactors(ports, await userNamed(ports, parameter(c, "username")), caller);
      return empty();
    }),
  ];
}
