import type { Child } from "hono/jsx";
import type { JSX } from "hono/jsx/jsx-runtime";
import { NO_PASSWORD, type User } from "../../../../domain/accounts/user.ts";
import type { Principal } from "../../../../domain/sessions/access_token.ts";
import type { Device } from "../shell/devices.ts";
import type { FormErrors } from "../shell/problems.ts";
import type { Visit } from "../shell/visit.ts";
import { AccountHint, NewPasswordField, ProofFields, SensitiveForm } from "./fields.tsx";
import { Card, Layout } from "./layout.tsx";
import { Devices, Identity } from "./person.tsx";
import { type Draft, OwnProfile } from "./profile.tsx";

export interface AccountProps {
  visit: Visit;
  principal: Principal;
  user: User;
  devices: Device[];
  accessCards: Child;
  loginCards: Child;
  /** The login is too old to vouch for a change, and the account has an authenticator app. */
  needsCode?: boolean;
  draft?: Draft;
  errors?: FormErrors;
}

export function AccountPage(
  { visit, principal, user, devices, accessCards, loginCards, draft, errors, needsCode }: AccountProps,
): JSX.Element {
  const { text, link } = visit;
  const proof = { visit, errors, user, needsCode };
  const passwordTitle = user.passwordHash === NO_PASSWORD ? text.setPassword : text.changePassword;
  return (
    <Layout {...{ visit, principal, errors }} title={text.account} section="">
      <Identity visit={visit} user={user} />
      <Devices {...{ visit, devices }} currentId={principal.sessionId} path="" endAllLabel={text.endAll} />
      {accessCards}
      <OwnProfile {...proof} draft={draft} />
      {loginCards}
      <Card title={passwordTitle} lead={text.changePasswordLead}>
        <SensitiveForm user={user} action={link("/password")}>
          <AccountHint username={user.username} />
          <ProofFields {...proof} name="currentPassword" label={text.currentPassword} />
          <NewPasswordField {...{ visit, errors }} name="newPassword" label={text.newPassword} />
          <div>
            <button type="submit" class="primary">{passwordTitle}</button>
          </div>
        </SensitiveForm>
      </Card>
      <details class="card" open={(errors?.confirmPassword ?? errors?.confirmPasswordCode) !== undefined}>
        <summary>
          <h2>{text.deleteAccount}</h2>
        </summary>
        <SensitiveForm user={user} action={link("/delete")}>
          <p class="muted">{text.deleteLead}</p>
          <AccountHint username={user.username} />
          <ProofFields {...proof} name="confirmPassword" label={text.password} />
          <div>
            <button type="submit" class="danger">{text.deleteButton}</button>
          </div>
        </SensitiveForm>
      </details>
    </Layout>
  );
}
