import type { Child } from "hono/jsx";
import type { JSX } from "hono/jsx/jsx-runtime";
import { NO_PASSWORD, type User } from "../../../../domain/accounts/user.ts";
import type { Principal } from "../../../../domain/sessions/access_token.ts";
import type { Device } from "../shell/devices.ts";
import type { FormErrors } from "../shell/problems.ts";
import type { Visit } from "../shell/visit.ts";
import { AccountHint, NewPasswordField, ProofFields } from "./fields.tsx";
import { Form } from "./form.tsx";
import { Card, Layout } from "./layout.tsx";
import { Devices, Identity } from "./person.tsx";
import { type Draft, OwnProfile } from "./profile.tsx";

export interface AccountProps {
  visit: Visit;
  principal: Principal;
  user: User;
  devices: Device[];
  warnings?: Child;
  accessCards: Child;
  loginCards: Child;
  /** The login is too old to vouch for a change, and the account has an authenticator app. */
  needsCode?: boolean;
  /** The one form to show, when the user comes back to it. */
  only?: "profile" | "password" | "delete";
  draft?: Draft;
  errors?: FormErrors;
}

export function AccountPage(props: AccountProps): JSX.Element {
  const { visit, principal, user, devices, warnings, accessCards, loginCards, draft, errors, needsCode, only } = props;
  const { text, link } = visit;
  const proof = { visit, errors, user, needsCode };
  const passwordTitle = user.passwordHash === NO_PASSWORD ? text.setPassword : text.changePassword;
  const forms = {
    profile: <OwnProfile {...proof} draft={draft} />,
    password: (
      <Card title={passwordTitle} lead={text.changePasswordLead}>
        <Form class="stack short" action={link("/password")} novalidate>
          <AccountHint {...{ visit, user }} />
          <ProofFields {...proof} name="currentPassword" label={text.currentPassword} />
          <NewPasswordField {...{ visit, errors }} name="newPassword" label={text.newPassword} />
          <div>
            <button type="submit" class="primary">{passwordTitle}</button>
          </div>
        </Form>
      </Card>
    ),
    delete: (
      <details class="card" open={only === "delete"}>
        <summary>
          <h2>{text.deleteAccount}</h2>
        </summary>
        <Form class="stack short" action={link("/delete")} novalidate>
          <p class="muted">{text.deleteLead}</p>
          <AccountHint {...{ visit, user }} />
          <ProofFields {...proof} name="confirmPassword" label={text.password} />
          <div>
            <button type="submit" class="danger">{text.deleteButton}</button>
          </div>
        </Form>
      </details>
    ),
  };
  return (
    <Layout {...{ visit, principal, errors }} title={text.account} section="">
      <Identity visit={visit} user={user} />
      {only
        ? (
          <>
            {forms[only]}
            <p>
              <a href={link()}>{text.backToAccount}</a>
            </p>
          </>
        )
        : (
          <>
            {warnings}
            <Devices {...{ visit, devices }} currentId={principal.sessionId} path="" endAllLabel={text.endAll} />
            {accessCards}
            {forms.profile}
            {loginCards}
            {forms.password}
            {forms.delete}
          </>
        )}
    </Layout>
  );
}
