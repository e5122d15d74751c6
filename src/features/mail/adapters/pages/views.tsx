import type { JSX } from "hono/jsx/jsx-runtime";
import type { FormErrors } from "../../../../adapters/http/pages/shell/problems.ts";
import type { Visit } from "../../../../adapters/http/pages/shell/visit.ts";
import { Field } from "../../../../adapters/http/pages/views/fields.tsx";
import { Layout } from "../../../../adapters/http/pages/views/layout.tsx";
import { MAIL_PAGE_TEXT } from "./text.ts";

export function ForgotPage({ visit, errors }: { visit: Visit; errors?: FormErrors }): JSX.Element {
  const { text, link } = visit;
  const own = MAIL_PAGE_TEXT[visit.language];
  return (
    <Layout visit={visit} title={own.forgotTitle} errors={errors}>
      <form class="card stack" method="post" action={link("/forgot")} novalidate>
        <div class="stack tight">
          <h1>{own.forgotTitle}</h1>
          <p class="muted">{own.forgotLead}</p>
        </div>
        <Field {...{ visit, errors }} name="username" label={text.usernameOrEmail} autocomplete="username" first />
        <button type="submit" class="primary">{own.forgotButton}</button>
      </form>
      <p class="centred">
        <a href={link("/login")}>{text.logIn}</a>
      </p>
    </Layout>
  );
}

/** It names the account, so that nobody confirms one that a stranger made with their address. */
export function VerifyPage(
  { visit, token, username, email }: { visit: Visit; token: string; username: string; email: string },
): JSX.Element {
  const { link } = visit;
  const own = MAIL_PAGE_TEXT[visit.language];
  return (
    <Layout visit={visit} title={own.verifyTitle}>
      <form class="card stack" method="post" action={link("/verify")}>
        <h1>{own.verifyTitle}</h1>
        <p>{own.verifyLead(email, username)}</p>
        <input type="hidden" name="token" value={token} />
        <button type="submit" class="primary">{own.verifyButton}</button>
      </form>
    </Layout>
  );
}

export function VerifiedPage({ visit }: { visit: Visit }): JSX.Element {
  const { text, link } = visit;
  const own = MAIL_PAGE_TEXT[visit.language];
  return (
    <Layout visit={visit} title={own.verifiedTitle}>
      <div class="card stack">
        <h1>{own.verifiedTitle}</h1>
        <p>
          <a href={link("/login")}>{text.goOn}</a>
        </p>
      </div>
    </Layout>
  );
}
