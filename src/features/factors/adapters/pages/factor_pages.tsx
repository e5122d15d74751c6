import type { JSX } from "hono/jsx/jsx-runtime";
import * as z from "zod";
import { ownAction } from "../../../../adapters/http/pages/own_actions.tsx";
import { field, html, page, redirect, submit, unlessGone } from "../../../../adapters/http/pages/page.tsx";
import { demandFilled, type FormErrors, formErrors } from "../../../../adapters/http/pages/shell/problems.ts";
import type { PageServices, Visit } from "../../../../adapters/http/pages/shell/visit.ts";
import { userAction } from "../../../../adapters/http/pages/user_actions.tsx";
import { parameter, type Route } from "../../../../adapters/http/routing/route.ts";
import type { FreshProof } from "../../../../application/accounts/authority.ts";
import { demandFreshProof } from "../../../../application/gate/fresh_proof.ts";
import { ownEnrolment, renewRecoveryCodes, resetFactors } from "../../application/change_factors.ts";
import { addPasskey, creationOptions, removePasskey } from "../../application/passkeys.ts";
import type { AuthenticatorPorts } from "../../application/ports.ts";
import { beginTotp, confirmTotp, pendingOffer, removeTotp, type TotpOffer } from "../../application/totp.ts";
import { NewFactorPage } from "./cards.tsx";
import { credentialField, factorErrors, NO_CREDENTIAL } from "./credential_field.ts";
import { PasskeyForm, RecoveryCodesPage, TotpForm, withQrCode } from "./forms.tsx";
import { FACTOR_TEXT } from "./text.ts";

const GET = { method: "GET", access: "user" } as const;
const POST = { method: "POST", access: "user" } as const;

/** A user adds and removes their own factors. Without fresh proof, each of these leads through the login page first. */
export function factorPages(services: PageServices<AuthenticatorPorts>): Route[] {
  const { ports } = services;
  const { rpId } = ports.webauthn;

  function done(visit: Visit, codes?: string[]): Response {
    const onward = visit.link("", { notice: "saved" });
    return codes ? html(<RecoveryCodesPage {...{ visit, codes, onward }} />) : redirect(onward);
  }

  async function totpPage(visit: Visit, offer: TotpOffer, errors?: FormErrors): Promise<JSX.Element> {
    return (
      <NewFactorPage {...{ visit, errors }} title={FACTOR_TEXT[visit.language].setUpApp}>
        <TotpForm
          {...{ visit, errors }}
          offer={await withQrCode(offer)}
          target={{ action: visit.link("/factors/totp") }}
        />
      </NewFactorPage>
    );
  }

  function passkeyPage(visit: Visit, proof: FreshProof, errors?: FormErrors): JSX.Element {
    const options = rpId ? creationOptions(ports, proof) : undefined;
    return (
      <NewFactorPage {...{ visit, errors }} title={FACTOR_TEXT[visit.language].addPasskey}>
        <p>{FACTOR_TEXT[visit.language].passkeyLead}</p>
        <PasskeyForm
          {...{ visit, errors, options, rpId }}
          target={{ action: visit.link("/factors/passkeys") }}
          primary
        />
      </NewFactorPage>
    );
  }

  return [
    page(
      services,
      { ...GET, path: "/factors/totp", summary: "Show a secret for an authenticator app" },
      async ({ principal, caller }, visit) =>
        html(
          await totpPage(visit, await beginTotp(ports, await demandFreshProof(ports, { principal, caller }), caller)),
        ),
    ),

    page(
      services,
      { ...POST, path: "/factors/totp", summary: "Confirm the authenticator app", body: z.object({ code: field }) },
      async ({ body, principal, caller }, visit) => {
        const enrolment = await ownEnrolment(ports, principal);
        const offer = pendingOffer(ports, enrolment);
        if (!offer) {
          return redirect(
            enrolment.user.factors.totp ? visit.link() : visit.link("/factors/totp", { notice: "scan_again" }),
          );
        }
        return submit(async () => {
          demandFilled(body);
          return done(visit, (await confirmTotp(ports, enrolment, { ...body, caller })).recoveryCodes);
        }, (error) => totpPage(visit, offer, formErrors(error, visit)));
      },
    ),

    page(
      services,
      { ...GET, path: "/factors/passkeys", summary: "Ask the browser for a new passkey" },
      async ({ principal, caller }, visit) =>
        html(passkeyPage(visit, await demandFreshProof(ports, { principal, caller }))),
    ),

    page(
      services,
      {
        ...POST,
        path: "/factors/passkeys",
        summary: "Add a passkey",
        body: z.object({ name: field, credential: credentialField }),
      },
      ({ body: { name: typed, credential = NO_CREDENTIAL }, principal, caller }, visit) =>
        submit(async () => {
          const name = typed.trim() || FACTOR_TEXT[visit.language].passkey;
          const added = await addPasskey(ports, await ownEnrolment(ports, principal), { name, credential, caller });
          return done(visit, added.recoveryCodes);
          // The form holds a new challenge, which only fresh proof may have.
        }, async (error) =>
          passkeyPage(visit, await demandFreshProof(ports, { principal, caller }), factorErrors(error, visit))),
    ),

    ownAction(
      services,
      { path: "/factors/totp/remove", summary: "Remove the authenticator app" },
      (proof) => removeTotp(ports, proof),
    ),
    ownAction(
      services,
      { path: "/factors/passkeys/:id/remove", summary: "Remove a passkey" },
      (proof, { c }) => removePasskey(ports, proof, parameter(c, "id")).catch(unlessGone),
    ),
    ownAction(
      services,
      { path: "/factors/recovery-codes", summary: "Replace the recovery codes" },
      async (proof, { visit }) => done(visit, await renewRecoveryCodes(ports, proof)),
    ),

    userAction(
      services,
      { path: "/reset-factors", summary: "Remove a user's second factors", notice: "saved" },
      ({ user, caller }) => resetFactors(ports, user, caller),
    ),
  ];
}
