import type { Child } from "hono/jsx";
import type { JSX } from "hono/jsx/jsx-runtime";
import { isUnaccepted, NO_PASSWORD, type User } from "../../../../domain/accounts/user.ts";
import { spellKeys } from "../../../texts/text.ts";
import type { FormErrors } from "../shell/problems.ts";
import { destinationAt, type Visit } from "../shell/visit.ts";
import { MessagePage } from "./error.tsx";
import { AccountHint, Field, IdentifierField, NewPasswordField, TermsTick } from "./fields.tsx";
import { Form } from "./form.tsx";
import { Layout } from "./layout.tsx";

// The forms are `novalidate`: the server's messages sit beside their fields and stay, unlike a browser's bubbles.

interface FormProps {
  visit: Visit;
  username?: string;
  email?: string;
  errors?: FormErrors;
}

export function LoginPage(
  { visit, username, errors, signupOpen, lead, options }: FormProps & {
    signupOpen: boolean;
    lead: Child;
    options: Child;
  },
): JSX.Element {
  const { text, link, purpose: { confirmingId } } = visit;
  const help = passwordHelp(visit);
  return (
    <Layout
      visit={confirmingId && visit.notices.length === 0 ? { ...visit, notices: ["confirm"] } : visit}
      title={text.logIn}
      errors={errors}
    >
      <ReturningForm visit={visit} path="/login">
        <h1>{text.logIn}</h1>
        {lead}
        <IdentifierField {...{ visit, errors }} autocomplete="username webauthn" value={username} />
        <Field {...{ visit, errors }} name="password" label={text.password} autocomplete="current-password" />
        <button type="submit" class="primary">{text.logIn}</button>
        <p class="muted">{help ? <a href={help.url}>{help.label}</a> : text.forgot}</p>
      </ReturningForm>
      {options}
      {confirmingId && (
        <p class="centred">
          <a href={link()}>{text.cancel}</a>
          {" · "}
          <a href={link("/login", { return_to: "", confirm: "", prompt: "select_account" })}>{text.switchUser}</a>
        </p>
      )}
      {signupOpen && !confirmingId && (
        <p class="centred">
          {text.noAccount} <a href={link("/signup")}>{text.signUp}</a>
        </p>
      )}
    </Layout>
  );
}

export function SignupPage(
  { visit, username, email, acceptTerms, errors, options }: FormProps & { acceptTerms?: boolean; options: Child },
): JSX.Element {
  const { text, link } = visit;
  return (
    <Layout visit={visit} title={text.signUp} errors={errors}>
      <ReturningForm visit={visit} path="/signup">
        <h1>{text.signUp}</h1>
        {!visit.isByEmail && (
          <Field
            {...{ visit, errors }}
            name="username"
            label={text.username}
            autocomplete="username"
            value={username}
            hint={text.usernameHint}
            first
          />
        )}
        {visit.canMail && (
          <Field
            {...{ visit, errors }}
            name="email"
            label={text.email}
            autocomplete="email"
            value={email}
            optional={!visit.emailRequired}
            first={visit.isByEmail}
            hint={visit.emailRequired ? text.emailHint : text.optionalEmailHint}
          />
        )}
        <NewPasswordField {...{ visit, errors }} name="password" label={text.password} />
        <TermsTick {...{ visit, errors }} checked={acceptTerms} />
        <button type="submit" class="primary">{text.signUpButton}</button>
      </ReturningForm>
      {options}
      <p class="centred">
        {text.hasAccount} <a href={link("/login")}>{text.logIn}</a>
      </p>
    </Layout>
  );
}

export function LogoutPage({ visit }: FormProps): JSX.Element {
  const { text } = visit;
  return (
    <Layout visit={visit} title={text.logOut}>
      <ReturningForm visit={visit} path="/logout">
        <h1>{text.logOut}</h1>
        <p>{text.logOutLead}</p>
        <button type="submit" class="primary" autofocus>{text.logOut}</button>
      </ReturningForm>
    </Layout>
  );
}

/** A long `returnTo` goes in the URL: encoded, it could be more than a body may hold. So does an app's, for `destinationFor`. */
function ReturningForm(
  { visit, path, children }: FormProps & { path: string; children: Child },
): JSX.Element {
  const { returnTo = "" } = visit.purpose;
  const isInUrl = returnTo.length > 1000 || destinationAt(visit.parts, returnTo) !== undefined;
  return (
    <Form class="card stack" action={visit.link(path, isInUrl ? {} : { return_to: "" })} novalidate>
      {!isInUrl && <input type="hidden" name="return_to" value={returnTo} />}
      {children}
    </Form>
  );
}

export function ResetPage(
  { visit, token, user, keyNames, errors }: {
    visit: Visit;
    token: string;
    user: User;
    keyNames?: string[];
    errors?: FormErrors;
  },
): JSX.Element {
  const { text, link } = visit;
  const isFirst = user.passwordHash === NO_PASSWORD;
  const keys = spellKeys(text, keyNames);
  const title = isFirst ? text.firstPasswordTitle : text.resetTitle;
  return (
    <Layout visit={visit} title={title} errors={errors}>
      <Form class="card stack" action={link("/reset")} novalidate>
        <div class="stack tight">
          <h1>{title}</h1>
          <p class="muted">{(isFirst ? text.firstPasswordLead : text.resetLead)({ name: visit.nameOf(user) })}</p>
        </div>
        {keys && <p class="banner warn">{keys}</p>}
        <input type="hidden" name="token" value={token} />
        <AccountHint {...{ visit, user }} />
        <NewPasswordField {...{ visit, errors }} name="newPassword" label={text.newPassword} first />
        {isUnaccepted(user) && <TermsTick {...{ visit, errors }} />}
        <button type="submit" class="primary">{text.resetButton}</button>
      </Form>
    </Layout>
  );
}

/** For a reset link that is spent, or never was good. */
export function DeadResetPage({ visit, hasWorked }: { visit: Visit; hasWorked: boolean }): JSX.Element {
  const { text, link } = visit;
  const anew = passwordHelp(visit);
  const ways = [[link("/login", { prompt: "select_account" }), text.logIn], ...anew ? [[anew.url, text.newLink]] : []];
  return (
    <MessagePage visit={visit} title={hasWorked ? text.usedResetTitle : text.deadLinkTitle}>
      <p>{hasWorked ? text.usedResetLead : text.problems.invalid_reset_token}</p>
      {!anew && <p>{text.forgot}</p>}
      {(hasWorked ? ways : ways.reverse()).map(([url, label], index) => (
        <a key={url} class={index === 0 ? "button primary" : "button tall"} href={url}>{label}</a>
      ))}
    </MessagePage>
  );
}

function passwordHelp(visit: Visit): { url: string; label: string } | undefined {
  return visit.parts.map((part) => part.passwordHelp?.(visit)).find(Boolean);
}
