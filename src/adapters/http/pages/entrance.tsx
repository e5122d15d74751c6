import type { JSX } from "hono/jsx/jsx-runtime";
import { PASSKEY_PREFIX } from "../../../application/accounts/identities.ts";
import { requestOptions } from "../../../application/factors/passkeys.ts";
import { beginTotp, pendingOffer } from "../../../application/factors/totp.ts";
import type { Arrival } from "../../../application/gate/pass_gate.ts";
import { type FinishedLogin, passkeyOptionsFor, readPendingLogin } from "../../../application/gate/second_step.ts";
import { BatonError } from "../../../domain/errors.ts";
import { usablePasskeys } from "../../../domain/factors/factors.ts";
import { isFromBrowser } from "../plumbing/browser.ts";
import { html, redirect } from "./page.tsx";
import type { FormErrors } from "./shell/problems.ts";
import { safeReturnTo } from "./shell/return_to.ts";
import type { Entry, PageServices } from "./shell/visit.ts";
import { LoginPage } from "./views/entry.tsx";
import { PasskeyForm, RecoveryCodesPage, type Target, withQrCode } from "./views/factor_forms.tsx";
import { SecondStepPage, SetUpPage } from "./views/second_step.tsx";

/** What the pages do at the login gate, whichever way in led there. */
export class Entrance {
  readonly #services: PageServices;
  #hasPasskeys = false;

  constructor(services: PageServices) {
    this.#services = services;
  }

  /** Sets the cookies and goes on, or shows the second step. */
  async enter(entry: Entry, work: (arrival: Arrival) => Promise<FinishedLogin>): Promise<Response> {
    const { cookies, origins, settings } = this.#services;
    const { request, visit, caller } = entry;
    const returnTo = safeReturnTo(entry.returnTo, request, origins);
    let tokens;
    try {
      tokens = await work({ caller, earlierRefreshTokens: cookies.read(request.headers).refreshTokens });
    } catch (error) {
      if (error instanceof BatonError && error.ticket) return html(await this.secondStep(entry, error.ticket));
      throw error;
    }
    // By way of the login page, which can tell a browser that has not kept the cookies why it is not logged in.
    const onward = isFromBrowser(request)
      ? visit.link("/login", { return_to: returnTo, entered: "true" })
      : returnTo ?? settings.appUrl ?? visit.link();
    const codes = tokens.recoveryCodes;
    const response = codes ? html(<RecoveryCodesPage {...{ visit, codes, onward }} />) : redirect(onward);
    cookies.write(response.headers, tokens);
    return response;
  }

  async loginPage(
    { visit, returnTo }: Pick<Entry, "visit" | "returnTo">,
    form: { username?: string; errors?: FormErrors; anew?: boolean } = {},
  ): Promise<JSX.Element> {
    const { ports } = this.#services;
    // Where no one has a passkey, the page shows nothing of them.
    this.#hasPasskeys ||= visit.rpId !== null && !form.errors &&
      await ports.identities.hasAny(PASSKEY_PREFIX).catch(() => false);
    const passkeys = (
      <PasskeyForm
        visit={visit}
        target={targetOf({ visit, returnTo })}
        options={visit.rpId ? requestOptions(ports) : undefined}
        login={{ shown: this.#hasPasskeys }}
      />
    );
    return <LoginPage {...{ visit, returnTo, passkeys, ...form }} signupOpen={ports.policy.signupOpen} />;
  }

  async secondStep(entry: Entry, ticket: string, errors?: FormErrors): Promise<JSX.Element> {
    const { ports } = this.#services;
    const { visit, returnTo, caller } = entry;
    const pending = await readPendingLogin(ports, ticket);
    const { factors } = pending.user;
    const canUsePasskey = pending.isSetUp ? visit.rpId !== null : usablePasskeys(factors, visit.rpId).length > 0;
    const props = {
      visit,
      errors,
      target: targetOf(entry, { ticket }),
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
        errors={isReplaced ? { form: visit.text.notices.scan_again } : errors}
      />
    );
  }
}

/** `returnTo` goes in the URL: encoded, it could be more than a body may hold. */
function targetOf({ visit, returnTo }: Pick<Entry, "visit" | "returnTo">, hidden?: Record<string, string>): Target {
  return { action: visit.link("/second-factor", { return_to: returnTo }), hidden };
}
