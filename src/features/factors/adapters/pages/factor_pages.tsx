import type { Context } from "hono";
import type { JSX } from "hono/jsx/jsx-runtime";
import * as z from "zod";
import { ownAction } from "../../../../adapters/http/pages/own_actions.tsx";
import { field, page, submit, unlessGone } from "../../../../adapters/http/pages/page.tsx";
import { confirmUrl } from "../../../../adapters/http/pages/refusals.tsx";
import { html, redirect } from "../../../../adapters/http/pages/shell/html.ts";
import { demandFilled, type FormErrors, formErrors } from "../../../../adapters/http/pages/shell/problems.ts";
import type { PageServices, Visit } from "../../../../adapters/http/pages/shell/visit.ts";
import { userAction } from "../../../../adapters/http/pages/user_actions.tsx";
import { parameter, type Route } from "../../../../adapters/http/routing/route.ts";
import type { FreshProof } from "../../../../application/accounts/authority.ts";
import { demandFreshProof } from "../../../../application/gate/fresh_proof.ts";
import type { User } from "../../../../domain/accounts/user.ts";
import { hasCode } from "../../../../domain/errors.ts";
import type { Principal } from "../../../../domain/sessions/access_token.ts";
import { ownEnrolment, renewRecoveryCodes, resetFactors } from "../../application/change_factors.ts";
import { addPasskey, creationOptions, removePasskey } from "../../application/passkeys.ts";
import type { AuthenticatorPorts } from "../../application/ports.ts";
import { beginTotp, confirmTotp, pendingOffer, removeTotp, type TotpOffer } from "../../application/totp.ts";
import { factorsOf } from "../../domain/factors.ts";
import { factorText } from "../texts/text.ts";
import { NewFactorPage } from "./cards.tsx";
import { credentialField, factorErrors, NO_CREDENTIAL } from "./credential_field.ts";
import { PasskeyForm, TotpForm, withQrCode } from "./forms.tsx";
import { askNewCodes, askRemoveApp, askRemovePasskey, askReset } from "./questions.ts";
import { codesPage, showCodes } from "./shown_codes.tsx";

const GET = { method: "GET", access: "user" } as const;
const POST = { method: "POST", access: "user" } as const;

/** A user adds and removes their own factors. Without fresh proof, each of these leads through the login page first. */
export function factorPages(services: PageServices<AuthenticatorPorts>): Route[] {
  const { ports } = services;
  const { rpId } = ports.webauthn;

  function done({ c, principal }: { c: Context; principal: Principal }, visit: Visit, codes?: string[]): Response {
    if (!codes) return redirect(visit.link("", { notice: "saved" }));
    return showCodes(services, { request: c.req.raw, url: visit.link("/factors/codes") }, {
      userId: principal.id,
      codes,
    });
  }

  async function totpPage(
    visit: Visit,
    { user, offer, errors }: { user: User; offer: TotpOffer; errors?: FormErrors },
  ): Promise<JSX.Element> {
    return (
      <NewFactorPage {...{ visit, errors }} title={factorText(visit).setUpApp}>
        {user.factors.totp && <p>{factorText(visit).replaceLead}</p>}
        <TotpForm
          {...{ visit, errors }}
          offer={await withQrCode(offer)}
          target={{ action: visit.link("/factors/totp") }}
        />
      </NewFactorPage>
    );
  }

  function passkeyPage(
    visit: Visit,
    proof: FreshProof,
    { name, errors }: { name?: string; errors?: FormErrors },
  ): JSX.Element {
    const options = rpId ? creationOptions(ports, proof) : undefined;
    return (
      <NewFactorPage {...{ visit, errors }} title={factorText(visit).addPasskey}>
        <p>{factorText(visit).passkeyLead}</p>
        <PasskeyForm
          {...{ visit, errors, options, rpId, name }}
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
      async ({ principal, caller }, visit) => {
        const enrolment = await ownEnrolment(ports, principal);
        // One that is under way was begun on fresh proof, and a new login would replace the key that has been scanned.
        const offer = pendingOffer(ports, enrolment) ??
          await beginTotp(ports, await demandFreshProof(ports, { principal, caller }), caller);
        return html(await totpPage(visit, { user: enrolment.user, offer }));
      },
    ),

    page(
      services,
      { ...POST, path: "/factors/totp", summary: "Confirm the authenticator app", body: z.object({ code: field }) },
      async ({ c, body, principal, caller }, visit) => {
        const enrolment = await ownEnrolment(ports, principal);
        const offer = pendingOffer(ports, enrolment);
        const { user } = enrolment;
        const { totp, pendingTotp } = factorsOf(user);
        if (!offer) {
          return redirect(totp && !pendingTotp ? visit.link() : visit.link("/factors/totp", { notice: "scan_again" }));
        }
        return submit(async () => {
          demandFilled(body);
          return done(
            { c, principal },
            visit,
            (await confirmTotp(ports, enrolment, { ...body, caller })).recoveryCodes,
          );
        }, (error) => totpPage(visit, { user, offer, errors: formErrors(error, visit) }));
      },
    ),

    page(
      services,
      {
        ...GET,
        path: "/factors/passkeys",
        summary: "Ask the browser for a new passkey",
        query: z.object({ name: field }),
      },
      async ({ query, principal, caller }, visit) =>
        html(passkeyPage(visit, await demandFreshProof(ports, { principal, caller }), query)),
    ),

    page(
      services,
      {
        ...POST,
        path: "/factors/passkeys",
        summary: "Add a passkey",
        body: z.object({ name: field, credential: credentialField }),
      },
      ({ c, body: { name: typed, credential = NO_CREDENTIAL }, principal, caller }, visit) =>
        submit(async () => {
          const name = typed.trim() || factorText(visit).passkey;
          const added = await addPasskey(ports, await ownEnrolment(ports, principal), { name, credential, caller });
          return done({ c, principal }, visit, added.recoveryCodes);
          // The form holds a new challenge, which only fresh proof may have.
        }, async (error) =>
          passkeyPage(
            visit,
            await demandFreshProof(ports, { principal, caller }),
            { name: typed, errors: factorErrors(error, visit, { isNew: true }) },
          ))
          .catch((error: unknown) => {
            if (!hasCode(error, "reauthentication_required")) {
              throw error;
            }
            return redirect(
              confirmUrl(visit, visit.link("/factors/passkeys", { name: typed }), "passkey_late,confirm"),
            );
          }),
    ),

    codesPage(services),
    ...ownAction(
      services,
      {
        path: "/factors/totp/remove",
        summary: "Remove the authenticator app",
        ask: (user, { visit }) => askRemoveApp(ports, user, visit),
      },
      (proof) => removeTotp(ports, proof),
    ),
    ...ownAction(services, {
      path: "/factors/passkeys/:id/remove",
      summary: "Remove a passkey",
      ask: (user, { c, visit }) => askRemovePasskey(ports, user, { visit, id: parameter(c, "id") }),
    }, (proof, { c }) => removePasskey(ports, proof, parameter(c, "id")).catch(unlessGone)),
    ...ownAction(
      services,
      { path: "/factors/recovery-codes", summary: "Replace the recovery codes", ask: askNewCodes },
      async (proof, { c, visit }) => {
        const codes = await renewRecoveryCodes(ports, proof);
        const url = visit.link("/factors/codes", { entered: visit.purpose.returnTo && "true" });
        return showCodes(services, { request: c.req.raw, url }, { userId: proof.user.id, codes });
      },
    ),
    ...userAction(
      services,
      { path: "/reset-factors", summary: "Remove a user's second factors", ask: askReset },
      ({ user, caller }) => resetFactors(ports, user, caller),
    ),
  ];
}
