import type { JSX } from "hono/jsx/jsx-runtime";
import type { FormErrors } from "../../../../adapters/http/pages/shell/problems.ts";
import type { Visit } from "../../../../adapters/http/pages/shell/visit.ts";
import { MessagePage } from "../../../../adapters/http/pages/views/error.tsx";
import { AccountHint, Field, IdentifierField, TermsTick } from "../../../../adapters/http/pages/views/fields.tsx";
import { ActionButton, Form } from "../../../../adapters/http/pages/views/form.tsx";
import { Layout } from "../../../../adapters/http/pages/views/layout.tsx";
import { mailText } from "../texts/text.ts";

export function ForgotPage(
  { visit, username, errors }: { visit: Visit; username?: string; errors?: FormErrors },
): JSX.Element {
  const { text, link } = visit;
  const own = mailText(visit);
  return (
    <Layout visit={visit} title={own.forgotTitle} errors={errors}>
      <Form class="card stack" action={link("/forgot")} novalidate>
        <div class="stack tight">
          <h1>{own.forgotTitle}</h1>
          <p class="muted">{own.forgotLead}</p>
        </div>
        <IdentifierField {...{ visit, errors }} autocomplete="username" value={username} />
        <button type="submit" class="primary">{own.forgotButton}</button>
        <p class="muted">{own.forgotHelp}</p>
      </Form>
      <p class="centred">
        <a href={link("/login")}>{text.logIn}</a>
      </p>
    </Layout>
  );
}

interface LinkProps {
  visit: Visit;
  /** Of the account that the link is for. */
  username: string;
  /** Who else is logged in in this browser. */
  other: string | undefined;
}

/** It names the account or asks for `proof` of it, so that nobody confirms one that a stranger made with their address. */
export function VerifyPage(
  { visit, token, username, email, proof, errors }: LinkProps & {
    token: string;
    email: string;
    proof?: "password" | "login";
    errors?: FormErrors;
  },
): JSX.Element {
  const [{ text, link }, own] = [visit, mailText(visit)];
  return (
    <Layout {...{ visit, errors }} title={own.verifyTitle}>
      <Form class="card stack" action={link("/verify")} novalidate>
        <h1>{own.verifyTitle}</h1>
        <p>
          {proof
            ? own.proveLead({ email })
            : visit.isByEmail && username === email
            ? own.ownLead({ email })
            : own.verifyLead({ email, name: username })}
        </p>
        <input type="hidden" name="token" value={token} />
        {proof === "password" && (
          <Field {...{ visit, errors }} name="password" label={text.password} autocomplete="current-password" first />
        )}
        {proof !== "login" && <button type="submit" class="primary">{own.verifyButton}</button>}
        {proof && (
          <a
            class={proof === "login" ? "button primary" : "button tall"}
            href={link("/login", { return_to: visit.here, prompt: "select_account" })}
          >
            {own.logInFirst}
          </a>
        )}
      </Form>
    </Layout>
  );
}

/** In another browser than the one that signed up it asks for the password, so that a stranger's does not stand. */
export function SignupLinkPage(
  { visit, token, email, asksPassword, isWarned, errors }: {
    visit: Visit;
    token: string;
    email: string;
    asksPassword: boolean;
    /** That the password was not the signup's. */
    isWarned?: boolean;
    errors?: FormErrors;
  },
): JSX.Element {
  const own = mailText(visit);
  return (
    <Layout {...{ visit, errors }} title={own.verifyTitle}>
      <Form class="card stack" action={visit.link("/verify")} novalidate>
        <h1>{own.verifyTitle}</h1>
        <p>{own.signupLead({ email })}</p>
        <input type="hidden" name="token" value={token} />
        {asksPassword && (
          <>
            <AccountHint visit={visit} user={{ username: email }} />
            <Field
              {...{ visit, errors }}
              name="password"
              label={visit.text.password}
              hint={own.signupPasswordHint}
              autocomplete="current-password"
              first
            />
            {isWarned && <input type="hidden" name="isWarned" value="true" />}
            {(isWarned || errors?.acceptTerms) && <TermsTick {...{ visit, errors }} />}
          </>
        )}
        <button type="submit" class="primary">{own.verifyButton}</button>
      </Form>
    </Layout>
  );
}

export function VerifiedPage(
  { visit, username, email, other, isElsewhere }: LinkProps & { email: string; isElsewhere: boolean },
): JSX.Element {
  const { text, link } = visit;
  const own = mailText(visit);
  return (
    <MessagePage visit={visit} title={own.verifiedTitle}>
      {other
        ? (
          <>
            <p>{own.otherIsHere({ name: username, other })}</p>
            <a class="button primary" href={link("/login", { prompt: "select_account", login_hint: username })}>
              {own.logInAs({ name: username })}
            </a>
            <a class="button tall" href={link()}>{own.stayAs({ name: other })}</a>
          </>
        )
        : (
          <>
            <p>{own.verifiedLead({ email, name: username })}</p>
            {isElsewhere && <p>{own.startedElsewhere}</p>}
            <a class="button primary" href={link("/login", { login_hint: username })}>{text.goOn}</a>
          </>
        )}
    </MessagePage>
  );
}

export function TakenPage(
  { visit, email, owner, username }: LinkProps & { email: string; owner: string },
): JSX.Element {
  const { link } = visit;
  const own = mailText(visit);
  return (
    <MessagePage visit={visit} title={own.takenTitle}>
      <p>{own.takenLead({ email, owner })}</p>
      <a class="button primary" href={link("/login", { prompt: "select_account", login_hint: owner })}>
        {own.logInAs({ name: owner })}
      </a>
      <p>
        <a href={link("/forgot", { prompt: "select_account" })}>{own.forgotLink}</a>
      </p>
      {!visit.isByEmail && <p class="muted">{own.takenHelp({ name: username })}</p>}
    </MessagePage>
  );
}

/** A login sends the link again to an account that cannot do without it, and any other has a button on its page. */
export function DeadLinkPage({ visit }: { visit: Visit }): JSX.Element {
  const { text, link, purpose } = visit;
  return (
    <MessagePage visit={visit} title={text.deadLinkTitle}>
      <p>{text.problems.invalid_link} {mailText(visit).logInForLink}</p>
      <a
        class="button primary"
        href={visit.isByEmail
          ? link("/signup")
          : link("/login", { return_to: visit.emailRequired && purpose.returnTo || link("/resend") })}
      >
        {visit.isByEmail ? text.signUp : text.newLink}
      </a>
      {visit.isByEmail && <a class="button tall" href={link("/login")}>{text.logIn}</a>}
    </MessagePage>
  );
}

export function UnconfirmedBanner({ visit, email }: { visit: Visit; email: string }): JSX.Element {
  const own = mailText(visit);
  return (
    <div class="banner warn line">
      <p>{own.unconfirmed({ email })}</p>
      <ActionButton action={visit.link("/resend")}>{own.resend}</ActionButton>
    </div>
  );
}
