import * as z from "zod";
import type { JSX } from "hono/jsx/jsx-runtime";
import { enter, userInBrowser } from "../../../../adapters/http/pages/enter.tsx";
import { field, page, submit, tick } from "../../../../adapters/http/pages/page.tsx";
import { Flash } from "../../../../adapters/http/pages/shell/flash.ts";
import { html, redirect } from "../../../../adapters/http/pages/shell/html.ts";
import { demandFilled, type FormErrors, formErrors, renamed } from "../../../../adapters/http/pages/shell/problems.ts";
import type { PageServices, Visit } from "../../../../adapters/http/pages/shell/visit.ts";
import { Field, TermsTick } from "../../../../adapters/http/pages/views/fields.tsx";
import { Form } from "../../../../adapters/http/pages/views/form.tsx";
import { Layout } from "../../../../adapters/http/pages/views/layout.tsx";
import type { Route } from "../../../../adapters/http/routing/route.ts";
import { spellWait } from "../../../../adapters/texts/text.ts";
import { isAllowedAddress, TermsRequired } from "../../../../application/accounts/signup_rules.ts";
import type { Arrival } from "../../../../application/gate/pass_gate.ts";
import { isSameEmail } from "../../../../domain/accounts/email.ts";
import { BatonError, hasCode } from "../../../../domain/errors.ts";
import type { IssuedTokens } from "../../../../domain/sessions/access_token.ts";
import { CodesLocked } from "../../application/code_limits.ts";
import {
  AddressClaimed,
  demandOpenGuesses,
  loginByCode,
  readCodeTicket,
  requestCode,
} from "../../application/code_login.ts";
import type { MailPorts } from "../../application/ports.ts";
import { mailText } from "../texts/text.ts";

const FLASH_KEY = "mailed code";

/** Logging in by a mailed code. Its ticket stays in the browser that asked for it. */
export function codePages(services: PageServices<MailPorts>): Route[] {
  const { ports, origins } = services;
  const flash = new Flash<{ ticket: string; email: string }>(services);
  const [asking, entering] = [{ path: "/code", access: "public" }, { path: "/code/enter", access: "public" }] as const;
  const askAgain = (visit: Visit, email?: string): Response =>
    redirect(visit.link("/code", { notice: "code_expired", login_hint: email }));

  return [
    page(
      services,
      { ...asking, method: "GET", summary: "Ask for a code by mail", query: z.object({ login_hint: field }) },
      async ({ c, query }, visit) => {
        const held = visit.purpose.confirmingId && await userInBrowser(services, c.req.raw);
        return html(<AskPage visit={visit} email={query.login_hint || (held && held.email) || undefined} />);
      },
    ),

    page(
      services,
      { ...asking, method: "POST", summary: "Mail a code", body: z.object({ email: field }) },
      ({ c, body: { email }, caller }, visit) => {
        const request = c.req.raw;
        origins.demandTrusted(request);
        return submit(
          async () => {
            const { ticket: earlier, email: asked = null } = flash.read(request, FLASH_KEY) ?? {};
            await demandOpenGuesses(ports, { email: email.trim(), caller });
            const value = { ticket: await requestCode(ports, { email, earlier, caller }), email: email.trim() };
            const response = redirect(
              visit.link("/code/enter", {
                notice: value.ticket === earlier
                  ? "code_resent"
                  : isSameEmail(asked, value.email)
                  ? "code_replaced"
                  : "",
              }),
            );
            return flash.keep(request, response, { key: FLASH_KEY, value });
          },
          (error) => (
            <AskPage
              {...{ visit, email }}
              errors={codeErrors(error, visit)}
              isWaiting={flash.read(request, FLASH_KEY) !== undefined}
            />
          ),
        );
      },
    ),

    page(
      services,
      { ...entering, method: "GET", summary: "The field for the code that this browser has asked for" },
      async ({ c }, visit) => {
        const asked = flash.read(c.req.raw, FLASH_KEY);
        // If it is over because it has succeeded, the login page sends the browser on.
        if (!asked) return redirect(visit.link("/login"));
        return await readCodeTicket(ports, asked.ticket)
          ? html(
            <EnterPage
              visit={visit}
              email={asked.email}
              isForeign={visit.isByEmail && !isAllowedAddress(ports, asked.email)}
            />,
          )
          : askAgain(visit, asked.email);
      },
    ),

    page(services, {
      ...entering,
      method: "POST",
      summary: "Log in with a mailed code",
      body: z.object({ code: field, acceptTerms: tick, newAccount: tick }),
    }, async ({ c, body, caller }, visit) => {
      const request = c.req.raw;
      origins.demandTrusted(request);
      const { ticket = "", email = "" } = flash.read(request, FLASH_KEY) ?? {};
      try {
        return await submit(async () => {
          demandFilled({ code: body.code });
          const work = (arrival: Arrival): Promise<IssuedTokens> => loginByCode(ports, { ...body, ticket, ...arrival });
          return flash.forget(request, await enter(services, { request, visit, caller }, { work }), FLASH_KEY);
        }, (error) => {
          const isClaimed = error instanceof AddressClaimed || body.newAccount;
          const errors = error instanceof AddressClaimed
            ? undefined
            : renamed(codeErrors(error, visit), { username: "form" });
          const code = error instanceof TermsRequired || error instanceof AddressClaimed ? body.code : undefined;
          return <EnterPage {...{ visit, email, errors, code, isClaimed }} />;
        });
      } catch (error) {
        if (!hasCode(error, "invalid_ticket")) throw error;
        return askAgain(visit, email);
      }
    }),
  ];
}

function codeErrors(error: BatonError, visit: Visit): FormErrors {
  if (!(error instanceof CodesLocked)) return formErrors(error, visit);
  const { codesLocked, untilUnlocked } = mailText(visit);
  return { form: `${codesLocked({ wait: spellWait(visit.text, error.retryAfterSeconds! * 1000) })} ${untilUnlocked}` };
}

interface CodeProps {
  visit: Visit;
  email?: string;
  errors?: FormErrors;
}

function AskPage({ visit, email, errors, isWaiting }: CodeProps & { isWaiting?: boolean }): JSX.Element {
  const [{ text, link }, own] = [visit, mailText(visit)];
  return (
    <Layout {...{ visit, errors }} title={own.codeTitle}>
      <Form class="card stack" action={link("/code")} novalidate>
        <div class="stack tight">
          <h1>{own.codeTitle}</h1>
          <p class="muted">{own.codeLead}</p>
        </div>
        <Field {...{ visit, errors }} name="email" label={text.email} autocomplete="email" value={email} first />
        <button type="submit" class="primary">{own.sendCode}</button>
        {isWaiting && <a class="button tall" href={link("/code/enter")}>{own.enterTitle}</a>}
      </Form>
      <p class="centred">
        <a href={link("/login")}>{own.otherWay}</a>
      </p>
    </Layout>
  );
}

/** `code` was right, and is kept while a newcomer accepts the terms, or says that they want another account. */
function EnterPage(
  { visit, email = "", code, errors, isClaimed, isForeign }: CodeProps & {
    code?: string;
    isClaimed?: boolean;
    isForeign?: boolean;
  },
): JSX.Element {
  const [{ text, link }, own] = [visit, mailText(visit)];
  return (
    <Layout {...{ visit, errors }} title={own.enterTitle}>
      <Form class="card stack" action={link("/code/enter")} novalidate>
        <div class="stack tight">
          <h1>{own.enterTitle}</h1>
          <p class="muted">{own.enterLead({ email })}</p>
          {isForeign && <p class="banner warn">{text.problems.foreignAddress({ domains: visit.signupDomains })}</p>}
        </div>
        <Field
          {...{ visit, errors }}
          name="code"
          label={text.code}
          autocomplete="one-time-code"
          value={code}
          digits
          first
        />
        {isClaimed && (
          <>
            <p class="banner warn" role="alert">{own.addressClaimed}</p>
            <a class="button tall" href={link("/login", { login_hint: email })}>{own.otherWay}</a>
            <input type="hidden" name="newAccount" value="true" />
          </>
        )}
        {code && <TermsTick {...{ visit, errors }} />}
        <button type="submit" class="primary">{isClaimed ? text.signUpButton : text.logIn}</button>
      </Form>
      <Form class="line spread" action={link("/code")}>
        <input type="hidden" name="email" value={email} />
        <button type="submit">{own.resendCode}</button>
        <a href={link("/code")}>{own.otherAddress}</a>
      </Form>
      {errors?.form && !isClaimed && (
        <p class="centred">
          <a href={link("/login", { login_hint: email })}>{own.otherWay}</a>
        </p>
      )}
    </Layout>
  );
}
