import type { Child } from "hono/jsx";
import type { JSX } from "hono/jsx/jsx-runtime";
import * as z from "zod";
import type { FormState } from "../../../../adapters/http/pages/forms.tsx";
import { field, tick } from "../../../../adapters/http/pages/page.tsx";
import type { FormErrors } from "../../../../adapters/http/pages/shell/problems.ts";
import type { Visit } from "../../../../adapters/http/pages/shell/visit.ts";
import { MessagePage } from "../../../../adapters/http/pages/views/error.tsx";
import { AccountHint, Field, NewPasswordField, TermsTick } from "../../../../adapters/http/pages/views/fields.tsx";
import { Form } from "../../../../adapters/http/pages/views/form.tsx";
import { Layout } from "../../../../adapters/http/pages/views/layout.tsx";
import type { User } from "../../../../domain/accounts/user.ts";
import type { OpenInvitation } from "../../application/invite.ts";
import { organizationText } from "../texts/text.ts";
import { RoleBadges } from "./views.tsx";

export const newcomerForm = z.object({ username: field, password: field, acceptTerms: tick });

interface JoinProps {
  visit: Visit;
  open: OpenInvitation;
  /** Whoever is logged in here. */
  user: User | undefined;
  isTheirs: boolean;
  entrance: "login" | "signup" | "closed";
  warning: string | undefined;
  errors: FormErrors | undefined;
  children: Child;
}

export function JoinPage(
  {
    visit,
    open: { organization, inviter, invitation: { email, roles } },
    user,
    isTheirs,
    entrance,
    warning,
    errors,
    children,
  }: JoinProps,
): JSX.Element {
  const [{ text, link }, own] = [visit, organizationText(visit)];
  const toLogin = link("/login", {
    return_to: visit.here,
    login_hint: entrance === "login" ? email : undefined,
    prompt: user && "select_account",
  });
  return (
    <Layout {...{ visit, errors }} title={own.joinTitle}>
      <div class="card stack">
        <h1>{own.joinTitle}</h1>
        <dl>
          <dt>{own.organization}</dt>
          <dd>
            <strong>
              <bdi>{organization.name}</bdi>
            </strong>
          </dd>
          {inviter && (
            <>
              <dt>{own.inviter}</dt>
              <dd>
                <bdi>{inviter}</bdi>
              </dd>
            </>
          )}
          <dt>{own.invitee}</dt>
          <dd class="line">
            <bdi>{email}</bdi>
            <RoleBadges {...{ visit, roles }} />
          </dd>
        </dl>
        <p class="muted">{own.joinLead}</p>
        {user && !isTheirs && <p class="banner warn">{own.otherAccount({ name: visit.nameOf(user) })}</p>}
        {warning && <p class="banner warn">{warning}</p>}
        {isTheirs && (
          <Form class="stack" action={visit.here}>
            <button type="submit" class="primary">{own.join}</button>
          </Form>
        )}
        {!isTheirs && entrance === "closed" && <p>{own.closed}</p>}
        {!isTheirs && entrance !== "signup" && <a class="button primary" href={toLogin}>{own.logInToJoin}</a>}
        {children}
      </div>
      {isTheirs
        ? <p class="centred muted">{text.loggedInAs({ name: visit.nameOf(user!) })}</p>
        : entrance === "signup" && (
          <p class="centred">
            {text.hasAccount} <a href={toLogin}>{text.logIn}</a>
          </p>
        )}
    </Layout>
  );
}

export function NewcomerForm(
  { visit, token, email, draft, errors }: FormState<z.output<typeof newcomerForm>> & {
    visit: Visit;
    token: string;
    email: string;
  },
): JSX.Element {
  const { text, link } = visit;
  return (
    <Form class="stack" action={link("/join-signup", { token })} novalidate>
      {visit.isByEmail ? <AccountHint visit={visit} user={{ username: email, email }} /> : (
        <Field
          {...{ visit, errors }}
          name="username"
          label={text.username}
          autocomplete="username"
          value={draft?.username}
          hint={text.usernameHint}
          first
        />
      )}
      <NewPasswordField {...{ visit, errors }} name="password" label={text.newPassword} first={visit.isByEmail} />
      <TermsTick {...{ visit, errors }} checked={draft?.acceptTerms} />
      <button type="submit" class="primary">{organizationText(visit).signUpAndJoin}</button>
    </Form>
  );
}

export function DeadInvitationPage({ visit }: { visit: Visit }): JSX.Element {
  const own = organizationText(visit);
  return (
    <MessagePage visit={visit} title={own.deadTitle}>
      <p>{own.deadLead}</p>
      <a class="button primary" href={visit.link("/organizations")}>{own.backToList}</a>
    </MessagePage>
  );
}
