import type { JSX } from "hono/jsx/jsx-runtime";
import type { FormErrors } from "../shell/problems.ts";
import type { Visit } from "../shell/visit.ts";
import { Field } from "./fields.tsx";
import { Layout } from "./layout.tsx";

export function ForgotPage({ visit, errors }: { visit: Visit; errors?: FormErrors }): JSX.Element {
  const { text, link } = visit;
  return (
    <Layout visit={visit} title={text.forgotTitle} errors={errors}>
      <form class="card stack" method="post" action={link("/forgot")} novalidate>
        <div class="stack tight">
          <h1>{text.forgotTitle}</h1>
          <p class="muted">{text.forgotLead}</p>
        </div>
        <Field {...{ visit, errors }} name="username" label={text.usernameOrEmail} autocomplete="username" first />
        <button type="submit" class="primary">{text.forgotButton}</button>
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
  const { text, link } = visit;
  return (
    <Layout visit={visit} title={text.verifyTitle}>
      <form class="card stack" method="post" action={link("/verify")}>
        <h1>{text.verifyTitle}</h1>
        <p>{text.verifyLead(email, username)}</p>
        <input type="hidden" name="token" value={token} />
        <button type="submit" class="primary">{text.verifyButton}</button>
      </form>
    </Layout>
  );
}

export function VerifiedPage({ visit }: { visit: Visit }): JSX.Element {
  const { text, link } = visit;
  return (
    <Layout visit={visit} title={text.verifiedTitle}>
      <div class="card stack">
        <h1>{text.verifiedTitle}</h1>
        <p>
          <a href={link("/login")}>{text.goOn}</a>
        </p>
      </div>
    </Layout>
  );
}
