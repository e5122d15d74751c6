import type { Child } from "hono/jsx";
import type { JSX } from "hono/jsx/jsx-runtime";
import type { User } from "../../../../domain/accounts/user.ts";
import type { Principal } from "../../../../domain/sessions/access_token.ts";
import { spellWait } from "../../../texts/text.ts";
import type { Device } from "../shell/devices.ts";
import type { FormErrors } from "../shell/problems.ts";
import type { Visit } from "../shell/visit.ts";
import { ActionButton, UnlessReadOnly } from "./form.tsx";
import { Card, Drawer, LastResort, Layout } from "./layout.tsx";
import { Devices, Identity } from "./person.tsx";
import { moment } from "./time.ts";
import { type Details, DetailsForm, RolesForm } from "./user_forms.tsx";

/** By id, so that a page which is left open goes on meaning the same person. */
export function userPath({ id }: Pick<User, "id">): string {
  return `/admin/users/id:${encodeURIComponent(id)}`;
}

export interface UserProps {
  visit: Visit;
  principal: Principal;
  user: User;
  devices: Device[];
  lockedUntil: number | null;
  details: { values: Details; shown: string };
  tickedRoles: readonly string[];
  warnings: Child;
  accessCards: Child;
  loginCards: Child;
  actions: Child;
  errors?: FormErrors;
  resetLink?: { url: string; expiresAt: string };
}

export function UserPage(props: UserProps): JSX.Element {
  const { visit, principal, user, devices, lockedUntil, errors, resetLink } = props;
  const { text, link } = visit;
  const [path, isOwn] = [userPath(user), user.id === principal.id];
  return (
    <Layout {...{ visit, principal, errors }} title={visit.nameOf(user)} section="/admin">
      <Identity visit={visit} user={user} />
      {resetLink && (
        <Card title={text.resetLink} lead={text.resetLinkLead({ time: moment(resetLink.expiresAt, visit) })}>
          <textarea aria-label={text.resetLink} rows={3} readonly autofocus>{resetLink.url}</textarea>
        </Card>
      )}
      {lockedUntil !== null && (
        <div class="banner bad line">
          <p>{text.lockedOut({ wait: spellWait(text, lockedUntil - visit.now) })}</p>
          <ActionButton action={link(`${path}/unlock`)}>{text.unlock}</ActionButton>
        </div>
      )}
      {props.warnings}
      <DetailsForm {...{ visit, user, errors, ...props.details }} action={link(`${path}/details`)} />
      <RolesForm {...{ visit, user, errors }} ticked={props.tickedRoles} action={link(`${path}/roles`)} />
      <Devices
        {...{ visit, devices, path }}
        currentId={principal.sessionId}
        endAllLabel={text.endUserSessions}
        asks={isOwn}
      />
      {props.accessCards}
      {props.loginCards}
      <UnlessReadOnly>
        <Card title={text.access} lead={text.accessLead}>
          <div class="line">
            <ActionButton action={link(`${path}/reset-link`)}>{text.issueLink}</ActionButton>
            {props.actions}
            {user.enabled
              ? <ActionButton action={link(`${path}/disable`)} ask={isOwn} danger>{text.disable}</ActionButton>
              : <ActionButton action={link(`${path}/enable`)}>{text.enable}</ActionButton>}
          </div>
        </Card>
      </UnlessReadOnly>
      <Drawer title={text.deleteAccount}>
        <LastResort action={link(`${path}/delete`)} lead={text.deleteUserLead} label={text.deleteUser} ask={isOwn} />
      </Drawer>
      <p class="line spread">
        <a href={link("/admin/audit", { username: `id:${user.id}` })}>{text.userAudit}</a>
        <a href={link("/admin/audit", { actor: `id:${user.id}` })}>{text.actorAudit}</a>
      </p>
    </Layout>
  );
}
