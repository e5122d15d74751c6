import type { JSX } from "hono/jsx/jsx-runtime";
import * as z from "zod";
import { enter, loginPage } from "../../../../adapters/http/pages/enter.tsx";
import { field, page, submit } from "../../../../adapters/http/pages/page.tsx";
import { Flash } from "../../../../adapters/http/pages/shell/flash.ts";
import { html, redirect } from "../../../../adapters/http/pages/shell/html.ts";
import { demandFilled, type FormErrors, problemText } from "../../../../adapters/http/pages/shell/problems.ts";
import type { Entry, PageServices } from "../../../../adapters/http/pages/shell/visit.ts";
import type { Route } from "../../../../adapters/http/routing/route.ts";
import type { Services } from "../../../../adapters/http/routing/services.ts";
import type { Arrival } from "../../../../application/gate/pass_gate.ts";
import { readPendingLogin } from "../../../../application/gate/pending_login.ts";
import { type BatonError, hasCode } from "../../../../domain/errors.ts";
import type { IssuedTokens } from "../../../../domain/sessions/access_token.ts";
import type { FactorPorts } from "../../application/change_factors.ts";
import type { AuthenticatorPorts } from "../../application/ports.ts";
import { finishLogin, loginByPasskey, passkeyOptionsFor } from "../../application/second_step.ts";
import { beginTotp, pendingOffer } from "../../application/totp.ts";
import { factorsOf, usablePasskeys } from "../../domain/factors.ts";
import { factorNotices, factorText } from "../texts/text.ts";
import { credentialField, factorErrors, NO_CREDENTIAL } from "./credential_field.ts";
import { withQrCode } from "./forms.tsx";
import { showCodes } from "./shown_codes.tsx";
import { SecondStepPage, SetUpPage } from "./step_views.tsx";

const FLASH_KEY = "login";

/** Leads a login that has passed its first step to the page for its second. */
export async function toSecondStep(services: Services, { request, visit }: Entry, ticket: string): Promise<Response> {
  const [flash, response] = [new Flash<string>(services), redirect(visit.link("/second-factor"))];
  const earlier = flash.read(request, FLASH_KEY);
  const [old, next] = earlier
    ? await Promise.all([earlier, ticket].map((one) => readPendingLogin(services.ports, one).catch(() => null)))
    : [];
  // A set-up that this browser has begun goes on, since its key may have been scanned in another tab.
  const goesOn = old?.isSetUp && old.user.id === next?.user.id;
  return goesOn ? response : flash.keep(request, response, { key: FLASH_KEY, value: ticket });
}

export function stepPages(services: PageServices<AuthenticatorPorts>): Route[] {
  const { ports, origins } = services;
  const flash = new Flash<string>(services);
  const spec = { path: "/second-factor", access: "public", query: z.object({ return_to: field }) } as const;

  return [
    page(
      services,
      { ...spec, method: "GET", summary: "The second step of the login that this browser has begun" },
      async ({ c, caller }, visit) => {
        const ticket = flash.read(c.req.raw, FLASH_KEY) ?? "";
        try {
          return html(await secondStepPage(ports, { visit, caller }, { ticket }));
        } catch (error) {
          if (!hasCode(error, "invalid_ticket")) throw error;
          // If it is over because it has succeeded, the login page sends the browser on.
          return redirect(visit.link("/login", { notice: ticket && "login_expired" }));
        }
      },
    ),

    page(services, {
      ...spec,
      method: "POST",
      summary: "Finish a login or, with no ticket, log in with a passkey",
      body: z.object({ ticket: field, code: field, name: field, credential: credentialField }),
    }, async ({ c, body, caller }, visit) => {
      const { ticket, code, credential } = body;
      const [request, text] = [c.req.raw, factorText(visit)];
      const entry = { request, visit, caller };
      const isNew = credential !== undefined && "attestationObject" in credential.response;
      function startOver(error: BatonError): Promise<JSX.Element> {
        const form = [problemText(error, visit), ...isNew ? [factorNotices(visit).passkey_late] : []].join(" ");
        return loginPage(services, { ...visit, here: visit.link("/login") }, { errors: { form } });
      }
      origins.demandTrusted(request);
      if (!ticket) {
        const work = (arrival: Arrival): Promise<IssuedTokens> =>
          loginByPasskey(ports, { ...arrival, credential: credential ?? NO_CREDENTIAL });
        return submit(() => enter(services, entry, { work }), startOver);
      }
      return await submit(async () => {
        if (!credential) demandFilled({ code });
        const response = await enter(services, entry, {
          work: (arrival) => finishLogin(ports, { ...body, name: body.name.trim() || text.passkey, ...arrival }),
          interlude: ({ recoveryCodes: codes, principal: { id: userId } }, { link }) =>
            codes &&
            showCodes(services, { request, url: link("/factors/codes", { entered: "true" }) }, { userId, codes }),
        });
        return flash.forget(request, response, FLASH_KEY);
      }, (error) => secondStepPage(ports, entry, { ticket, errors: factorErrors(error, visit, { isNew }) })).catch(
        async (error: unknown) => {
          if (!hasCode(error, "invalid_ticket")) throw error;
          return html(await startOver(error), error);
        },
      );
    }),
  ];
}

async function secondStepPage(
  ports: FactorPorts,
  { visit, caller }: Pick<Entry, "visit" | "caller">,
  { ticket, errors }: { ticket: string; errors?: FormErrors },
): Promise<JSX.Element> {
  const { rpId } = ports.webauthn;
  const pending = await readPendingLogin(ports, ticket);
  const factors = factorsOf(pending.user);
  const canUsePasskey = pending.isSetUp ? rpId !== null : usablePasskeys(factors, rpId).length > 0;
  const props = {
    visit,
    errors,
    rpId,
    target: { action: visit.link("/second-factor"), hidden: { ticket } },
    options: canUsePasskey ? passkeyOptionsFor(ports, pending) : undefined,
    back: visit.link("/login", { prompt: visit.purpose.prompt ?? "login" }),
  };
  if (!pending.isSetUp) return <SecondStepPage {...props} factors={factors} />;
  const shown = pendingOffer(ports, pending);
  // Another login's key may have been scanned, or this one's before that replaced it.
  const isReplaced = !shown && (errors !== undefined || factors.pendingTotp !== null);
  const offer = await withQrCode(shown ?? await beginTotp(ports, pending, caller));
  const { scan_again: form } = factorNotices(visit);
  return <SetUpPage {...props} offer={offer} errors={isReplaced ? { form } : errors} />;
}
