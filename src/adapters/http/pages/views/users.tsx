import type { Child } from "hono/jsx";
import type { JSX } from "hono/jsx/jsx-runtime";
import type { Principal } from "../../../../domain/sessions/access_token.ts";
import type { UserView } from "../../../json/records.ts";
import type { FormErrors } from "../shell/problems.ts";
import type { Visit } from "../shell/visit.ts";
import type { AccountProps } from "./account.tsx";
import { Tick } from "./fields.tsx";
import { ActionButton, Form, SearchForm } from "./form.tsx";
import { Card, LastResort, Layout } from "./layout.tsx";
import { Badges, Devices, Identity } from "./person.tsx";
import { type Draft, UserDetails } from "./profile.tsx";
import { day, moment } from "./time.ts";

export function userPath(username: string): string {
  return `/admin/users/${encodeURIComponent(username)}`;
}

interface UsersProps {
  visit: Visit;
  principal: Principal;
  search: string;
  users: UserView[];
  nextCursor: string | null;
}

export function UsersPage({ visit, principal, search, users, nextCursor }: UsersProps): JSX.Element {
  const { text, link } = visit;
  return (
    <Layout {...{ visit, principal }} title={text.users} section="/admin">
      <div class="line spread">
        <h1>{text.users}</h1>
        <a href={link("/admin/new")}>{text.newUser}</a>
      </div>
      <div class="card stack">
        <SearchForm visit={visit} path="/admin">
          <div class="stack tight">
            <label for="search">{text.searchLabel}</label>
            <input id="search" name="search" type="search" value={search} autocapitalize="none" />
          </div>
          <button type="submit" class="primary">{text.search}</button>
        </SearchForm>
        {users.length === 0 ? <p class="muted">{text.noUsers}</p> : (
          <ul class="rows">
            {users.map((user) => (
              <li key={user.id}>
                <div>
                  <p class="line">
                    <a href={link(userPath(user.username))}>
                      <strong>{user.username}</strong>
                    </a>
                    <Badges visit={visit} user={user} />
                  </p>
                  <p class="muted">
                    {[
                      user.name,
                      user.email && !user.emailVerified ? text.unverified(user.email) : user.email,
                      text.joined(day(user.createdAt, visit)),
                    ].filter(Boolean).join(" · ")}
                  </p>
                </div>
              </li>
            ))}
          </ul>
        )}
        {nextCursor && (
          <p>
            <a href={link("/admin", { search, cursor: nextCursor })}>{text.nextPage}</a>
          </p>
        )}
      </div>
      <details class="card">
        <summary>
          <h2>{text.endEveryone}</h2>
        </summary>
        <LastResort action={link("/admin/end-sessions")} lead={text.endEveryoneLead} label={text.endEveryone} />
      </details>
    </Layout>
  );
}

export interface UserPageExtras {
  errors?: FormErrors;
  draft?: Draft;
  tickedRoles?: readonly string[];
  resetLink?: { url: string; expiresAt: string };
}

export function UserPage(props: AccountProps & UserPageExtras & { allRoles: string[]; actions: Child }): JSX.Element {
  const { visit, principal, user, devices, accessCards, loginCards, actions, errors, draft, resetLink, allRoles } =
    props;
  const { text, link } = visit;
  const path = userPath(user.username);
  return (
    <Layout {...{ visit, principal, errors }} title={user.username} section="/admin">
      <Identity visit={visit} user={user} />
      {resetLink && (
        <Card title={text.resetLink} lead={text.resetLinkLead(moment(resetLink.expiresAt))}>
          <textarea aria-label={text.resetLink} rows={3} readonly autofocus>{resetLink.url}</textarea>
        </Card>
      )}
      <UserDetails {...{ visit, user, draft, errors }} action={link(`${path}/details`)} />
      <Card title={text.roles} lead={text.rolesLead}>
        <Form class="stack" action={link(`${path}/roles`)}>
          <fieldset class="line" aria-label={text.roles}>
            {allRoles.map((role) => (
              <Tick key={role} name="roles" value={role} checked={(props.tickedRoles ?? user.roles).includes(role)}>
                {visit.roleLabel(role)}
              </Tick>
            ))}
          </fieldset>
          {errors?.roles && <p class="error" role="alert">{errors.roles}</p>}
          <div>
            <button type="submit" class="primary">{text.saveRoles}</button>
          </div>
        </Form>
      </Card>
      <Devices {...{ visit, devices, path }} currentId={principal.sessionId} endAllLabel={text.endUserSessions} />
      {accessCards}
      {loginCards}
      <Card title={text.access} lead={text.accessLead}>
        <div class="line">
          <ActionButton action={link(`${path}/reset-link`)}>{text.issueLink}</ActionButton>
          {actions}
          {user.enabled
            ? <ActionButton action={link(`${path}/disable`)} danger>{text.disable}</ActionButton>
            : <ActionButton action={link(`${path}/enable`)}>{text.enable}</ActionButton>}
        </div>
      </Card>
      <details class="card">
        <summary>
          <h2>{text.deleteAccount}</h2>
        </summary>
        <LastResort action={link(`${path}/delete`)} lead={text.deleteUserLead} label={text.deleteUser} />
      </details>
      <p>
        <a href={link("/admin/audit", { username: user.username })}>{text.userAudit}</a>
      </p>
    </Layout>
  );
}
