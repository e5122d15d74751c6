import type { JSX } from "hono/jsx/jsx-runtime";
import type { FormErrors } from "../../../../adapters/http/pages/shell/problems.ts";
import type { Visit } from "../../../../adapters/http/pages/shell/visit.ts";
import { MessagePage } from "../../../../adapters/http/pages/views/error.tsx";
import { Field } from "../../../../adapters/http/pages/views/fields.tsx";
import { ActionButton, Form } from "../../../../adapters/http/pages/views/form.tsx";
import { Layout } from "../../../../adapters/http/pages/views/layout.tsx";
import { MAIL_PAGE_TEXT } from "./text.ts";

export function ForgotPage(
  { visit, username, errors }: { visit: Visit; username?: string; errors?: FormErrors },
): JSX.Element {
  const { text, link } = visit;
  const own = MAIL_PAGE_TEXT[visit.language];
  return (
    <Layout visit={visit} title={own.forgotTitle} errors={errors}>
      <Form class="card stack" action={link("/forgot")} novalidate>
        <div class="stack tight">
          <h1>{own.forgotTitle}</h1>
          <p class="muted">{own.forgotLead}</p>
        </div>
        <Field
          {...{ visit, errors }}
          name="username"
          label={text.usernameOrEmail}
          autocomplete="username"
          value={username}
          first
        />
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

/** It names the account, so that nobody confirms one that a stranger made with their address. */
export function VerifyPage(
  { visit, token, username, email }: LinkProps & { token: string; email: string },
): JSX.Element {
  const own = MAIL_PAGE_TEXT[visit.language];
  return (
    <Layout visit={visit} title={own.verifyTitle}>
      <Form class="card stack" action={visit.link("/verify")}>
        <h1>{own.verifyTitle}</h1>
        <p>{own.verifyLead(email, username)}</p>
        <input type="hidden" name="token" value={token} />
        <button type="submit" class="primary">{own.verifyButton}</button>
      </Form>
    </Layout>
  );
}

export function VerifiedPage({ visit, username, email, other }: LinkProps & { email: string }): JSX.Element {
  const { text, link } = visit;
  const own = MAIL_PAGE_TEXT[visit.language];
  return (
    <MessagePage visit={visit} title={own.verifiedTitle}>
      {other
        ? (
          <>
            <p>{own.otherIsHere(username, other)}</p>
            <a class="button primary" href={link("/login", { prompt: "select_account", login_hint: username })}>
              {own.logInAs(username)}
            </a>
            <a class="button tall" href={link()}>{own.stayAs(other)}</a>
          </>
        )
        : (
          <>
            <p>{own.verifiedLead(email, username)}</p>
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
  const own = MAIL_PAGE_TEXT[visit.language];
  return (
    <MessagePage visit={visit} title={own.takenTitle}>
      <p>{own.takenLead(email, owner)}</p>
      <a class="button primary" href={link("/login", { prompt: "select_account", login_hint: owner })}>
        {own.logInAs(owner)}
      </a>
      <p>
        <a href={link("/forgot", { prompt: "select_account" })}>{own.forgotLink}</a>
      </p>
      <p class="muted">{own.takenHelp(username)}</p>
    </MessagePage>
  );
}

/** A login sends the link again to an account that cannot do without it, and any other has a button on its page. */
export function DeadLinkPage({ visit }: { visit: Visit }): JSX.Element {
  const { text, link, purpose } = visit;
  return (
    <MessagePage visit={visit} title={text.deadLinkTitle}>
      <p>{text.problems.invalid_link} {MAIL_PAGE_TEXT[visit.language].logInForLink}</p>
      <a
        class="button primary"
        href={link("/login", { return_to: visit.emailRequired && purpose.returnTo || link("/resend") })}
      >
        {text.newLink}
      </a>
    </MessagePage>
  );
}

export function UnconfirmedBanner({ visit, email }: { visit: Visit; email: string }): JSX.Element {
  const own = MAIL_PAGE_TEXT[visit.language];
  return (
    <div class="banner warn line">
      <p>{own.unconfirmed(email)}</p>
      <ActionButton action={visit.link("/resend")}>{own.resend}</ActionButton>
    </div>
  );
}
