import type { JSX } from "hono/jsx/jsx-runtime";
import { z } from "zod";
import { enter, loginPage } from "../../../../adapters/http/pages/enter.tsx";
import { field, html, page, submit } from "../../../../adapters/http/pages/page.tsx";
import { demandFilled, type FormErrors, problemText } from "../../../../adapters/http/pages/shell/problems.ts";
import type { Entry, EntryProps, PageServices } from "../../../../adapters/http/pages/shell/visit.ts";
import type { Route } from "../../../../adapters/http/routing/route.ts";
import { readPendingLogin } from "../../../../application/gate/pending_login.ts";
import { type BatonError, hasCode } from "../../../../domain/errors.ts";
import type { FactorPorts } from "../../application/change_factors.ts";
import type { AuthenticatorPorts } from "../../application/ports.ts";
import { finishLogin, loginByPasskey, passkeyOptionsFor } from "../../application/second_step.ts";
import { beginTotp, pendingOffer } from "../../application/totp.ts";
import { factorsOf, usablePasskeys } from "../../domain/factors.ts";
import { credentialField, factorErrors, NO_CREDENTIAL } from "./credential_field.ts";
import { RecoveryCodesPage, type Target, withQrCode } from "./forms.tsx";
import { SecondStepPage, SetUpPage } from "./step_views.tsx";
import { FACTOR_TEXT } from "./text.ts";

export function stepPages(services: PageServices<AuthenticatorPorts>): Route[] {
  const { ports, origins } = services;
  return [
    page(services, {
      method: "POST",
      path: "/second-factor",
      access: "public",
      summary: "Finish a login or, with no ticket, log in with a passkey",
      query: z.object({ return_to: field }),
      body: z.object({ ticket: field, code: field, name: field, credential: credentialField }),
    }, async ({ c, query, body, caller }, visit) => {
      const { ticket, code, credential } = body;
      const entry = { request: c.req.raw, visit, returnTo: query.return_to, caller };
      const startOver = (error: BatonError): Promise<JSX.Element> =>
        loginPage(services, entry, { errors: { form: problemText(error, visit) } });
      origins.demandTrusted(c.req.raw);
      if (!ticket) {
        return submit(
          () =>
            enter(services, entry, {
              work: (arrival) => loginByPasskey(ports, { ...arrival, credential: credential ?? NO_CREDENTIAL }),
            }),
          startOver,
        );
      }
      return await submit(() => {
        if (!credential) demandFilled({ code });
        const name = body.name.trim() || FACTOR_TEXT[visit.language].passkey;
        return enter(services, entry, {
          work: (arrival) => finishLogin(ports, { ...body, name, ...arrival }),
          interlude: ({ recoveryCodes: codes }, onward) => codes && <RecoveryCodesPage {...{ visit, codes, onward }} />,
        });
      }, (error) => secondStepPage(ports, entry, { ticket, errors: factorErrors(error, visit) })).catch(
        async (error: unknown) => {
          if (!hasCode(error, "invalid_ticket")) throw error;
          return html(await startOver(error), error);
        },
      );
    }),
  ];
}

export async function secondStepPage(
  ports: FactorPorts,
  entry: Entry,
  { ticket, errors }: { ticket: string; errors?: FormErrors },
): Promise<JSX.Element> {
  const { visit, returnTo, caller } = entry;
  const { rpId } = ports.webauthn;
  const pending = await readPendingLogin(ports, ticket);
  const factors = factorsOf(pending.user);
  const canUsePasskey = pending.isSetUp ? rpId !== null : usablePasskeys(factors, rpId).length > 0;
  const props = {
    visit,
    errors,
    rpId,
    target: stepTarget(entry, { ticket }),
    options: canUsePasskey ? passkeyOptionsFor(ports, pending) : undefined,
    back: visit.link("/login", { return_to: returnTo, prompt: "login" }),
  };
  if (!pending.isSetUp) return <SecondStepPage {...props} factors={factors} />;
  const shown = pendingOffer(ports, pending);
  const isReplaced = errors && !shown;
  const offer = await withQrCode(shown ?? await beginTotp(ports, pending, caller));
  return (
    <SetUpPage
      {...props}
      offer={offer}
      errors={isReplaced ? { form: FACTOR_TEXT[visit.language].notices.scan_again } : errors}
    />
  );
}

/** `returnTo` goes in the URL: encoded, it could be more than a body may hold. */
export function stepTarget({ visit, returnTo }: EntryProps, hidden?: Record<string, string>): Target {
  return { action: visit.link("/second-factor", { return_to: returnTo }), hidden };
}
