import type { JSX } from "hono/jsx/jsx-runtime";
import type { User } from "../../../../domain/accounts/user.ts";
import type { Principal } from "../../../../domain/sessions/access_token.ts";
import type { Device } from "../devices.ts";
import type { FormErrors } from "../problems.ts";
import type { Visit } from "../visit.ts";
import { AccountHint, Field, NewPasswordField } from "./fields.tsx";
import { Card, Layout } from "./layout.tsx";
import { Devices, Identity } from "./person.tsx";
import { type Draft, OwnProfile } from "./profile.tsx";

export interface AccountProps {
  visit: Visit;
  principal: Principal;
  user: User;
  devices: Device[];
  draft?: Draft;
  errors?: FormErrors;
}

export function AccountPage({ visit, principal, user, devices, draft, errors }: AccountProps): JSX.Element {
  const { text, link } = visit;
  return (
    <Layout {...{ visit, principal, errors }} title={text.account} section="">
      <Identity visit={visit} user={user} />
      <Devices {...{ visit, devices }} currentId={principal.sessionId} path="" endAllLabel={text.endAll} />
      <OwnProfile {...{ visit, user, draft, errors }} />
      <Card title={text.changePassword} lead={text.changePasswordLead}>
        <form class="stack short" method="post" action={link("/password")} novalidate>
          <AccountHint username={user.username} />
          <Field
            {...{ visit, errors }}
            name="currentPassword"
            label={text.currentPassword}
            autocomplete="current-password"
          />
          <NewPasswordField {...{ visit, errors }} name="newPassword" label={text.newPassword} />
          <div>
            <button type="submit" class="primary">{text.changePassword}</button>
          </div>
        </form>
      </Card>
      <details class="card" open={errors?.confirmPassword !== undefined}>
        <summary>
          <h2>{text.deleteAccount}</h2>
        </summary>
        <form class="stack short" method="post" action={link("/delete")} novalidate>
          <p class="muted">{text.deleteLead}</p>
          <AccountHint username={user.username} />
          <Field {...{ visit, errors }} name="confirmPassword" label={text.password} autocomplete="current-password" />
          <div>
            <button type="submit" class="danger">{text.deleteButton}</button>
          </div>
        </form>
      </details>
    </Layout>
  );
}
