import type { Context } from "hono";
import type { JSX } from "hono/jsx/jsx-runtime";
import * as z from "zod";
import type { OwnRequest } from "../../../application/accounts/own_user.ts";
import { renewRecoveryCodes } from "../../../application/factors/change_factors.ts";
import { addPasskey, creationOptions, removePasskey } from "../../../application/factors/passkeys.ts";
import { beginTotp, confirmTotp, pendingOffer, removeTotp, type TotpOffer } from "../../../application/factors/totp.ts";
import { type Confirmed, demandFreshProof, ownEnrolment } from "../../../application/gate/fresh_proof.ts";
import { removePassword } from "../../../application/self_service/own_account.ts";
import { parameter, type Route } from "../routing/route.ts";
import { accountViewer } from "./account_pages.tsx";
import { credentialField, NO_CREDENTIAL } from "./credential_field.ts";
import { field, html, page, redirect, submit, unlessGone } from "./page.tsx";
import { demandFilled, type FormErrors, formErrors } from "./shell/problems.ts";
import type { PageServices, Visit } from "./shell/visit.ts";
import { PasskeyForm, RecoveryCodesPage, TotpForm, withQrCode } from "./views/factor_forms.tsx";
import { NewFactorPage } from "./views/factors.tsx";

const GET = { method: "GET", access: "user" } as const;
const POST = { method: "POST", access: "user" } as const;

/** A user adds and removes their own factors. Without fresh proof, each of these leads through the login page first. */
export function factorPages(services: PageServices): Route[] {
  const { ports } = services;
  const accountView = accountViewer(services);

  function done(visit: Visit, codes?: string[]): Response {
    const onward = visit.link("", { notice: "saved" });
    return codes ? html(<RecoveryCodesPage {...{ visit, codes, onward }} />) : redirect(onward);
  }

  async function totpPage(visit: Visit, offer: TotpOffer, errors?: FormErrors): Promise<JSX.Element> {
    return (
      <NewFactorPage {...{ visit, errors }} title={visit.text.factors.setUpApp}>
        <TotpForm
          {...{ visit, errors }}
          offer={await withQrCode(offer)}
          target={{ action: visit.link("/factors/totp") }}
        />
      </NewFactorPage>
    );
  }

  function passkeyPage(visit: Visit, confirmed: Confirmed, errors?: FormErrors): JSX.Element {
    const options = visit.rpId ? creationOptions(ports, confirmed) : undefined;
    return (
      <NewFactorPage {...{ visit, errors }} title={visit.text.factors.addPasskey}>
        <p>{visit.text.factors.passkeyLead}</p>
        <PasskeyForm {...{ visit, errors, options }} target={{ action: visit.link("/factors/passkeys") }} primary />
      </NewFactorPage>
    );
  }

  function action(
    spec: { path: string; summary: string },
    work: (call: OwnRequest & Confirmed & { c: Context }) => Promise<string[] | void>,
  ): Route {
    return page(services, { ...POST, ...spec }, ({ c, principal, caller }, visit) =>
      submit(async () => {
        const confirmed = await demandFreshProof(ports, { principal, caller });
        return done(visit, await work({ ...confirmed, c, principal, caller }) ?? undefined);
      }, (error) => accountView(visit, principal, { errors: formErrors(error, visit) })));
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
          const name = typed.trim() || visit.text.factors.passkey;
          const added = await addPasskey(ports, await ownEnrolment(ports, principal), { name, credential, caller });
          return done(visit, added.recoveryCodes);
          // The form holds a new challenge, which only fresh proof may have.
        }, async (error) =>
          passkeyPage(visit, await demandFreshProof(ports, { principal, caller }), formErrors(error, visit))),
    ),

    action(
      { path: "/factors/totp/remove", summary: "Remove the authenticator app" },
      ({ user, caller }) => removeTotp(ports, user, caller),
    ),
    action(
      { path: "/factors/passkeys/:id/remove", summary: "Remove a passkey" },
      ({ c, user, by, caller }) =>
        removePasskey(ports, { user, by }, { id: parameter(c, "id"), caller }).catch(unlessGone),
    ),
    action(
      { path: "/factors/password/remove", summary: "Remove the password" },
      ({ principal, caller }) => removePassword(ports, { principal, caller }),
    ),
    action(
      { path: "/factors/recovery-codes", summary: "Replace the recovery codes" },
      ({ user, caller }) => renewRecoveryCodes(ports, user, caller),
    ),
  ];
}
