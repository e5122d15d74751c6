import type { JSX } from "hono/jsx/jsx-runtime";
import type { FormErrors } from "../../../../adapters/http/pages/shell/problems.ts";
import type { Visit } from "../../../../adapters/http/pages/shell/visit.ts";
import { Field, Filter } from "../../../../adapters/http/pages/views/fields.tsx";
import { ActionButton, Form, SearchForm, Submit, UnlessReadOnly } from "../../../../adapters/http/pages/views/form.tsx";
import { Card, Drawer, LastResort } from "../../../../adapters/http/pages/views/layout.tsx";
import { day } from "../../../../adapters/http/pages/views/time.ts";
import { userPath } from "../../../../adapters/http/pages/views/user.tsx";
import { permits } from "../../../../domain/accounts/authorization.ts";
import type { Page } from "../../../../domain/page.ts";
import type { RoleTable } from "../../../../domain/policy.ts";
import type { Principal } from "../../../../domain/sessions/access_token.ts";
import type { ShownMember } from "../../application/manage_members.ts";
import type { Standing } from "../../application/standing.ts";
import { DEFAULT_MEMBER_ROLE, type Invitation, isWithin, PERMISSIONS } from "../../domain/organization.ts";
import type { Side } from "../api/sides.ts";
import { organizationText } from "../texts/text.ts";
import { Framed, nameOfMember, NextPage, RoleBadges, RoleChoice } from "./views.tsx";

export interface OrganizationProps {
  side: Side;
  visit: Visit;
  principal: Principal;
  standing: Standing;
  members: Page<ShownMember>;
  search: string;
  invitations: readonly Invitation[] | undefined;
  table: RoleTable;
  /** Of the one form that has been refused, or has waited for a login. */
  draft?: { name?: string; email?: string; user?: string; roles?: string[] };
  errors?: FormErrors;
}

export function OrganizationPage(props: OrganizationProps): JSX.Element {
  const { side, visit, principal, errors, draft, standing: { organization: { id, name }, member, permissions } } =
    props;
  const [text, path] = [organizationText(visit), `${side.prefix}/organizations/${id}`];
  const may = (action: keyof typeof PERMISSIONS): boolean => permits(permissions, PERMISSIONS[action]);
  return (
    <Framed {...{ side, visit, principal, errors }} title={name}>
      <div class="stack tight">
        <h1>
          <bdi>{name}</bdi>
        </h1>
        <p class="line">
          <RoleBadges visit={visit} roles={member?.roles ?? []} />
          <code class="muted">{id}</code>
        </p>
      </div>
      <Members {...props} path={path} />
      {props.invitations && <Invitations {...props} path={path} />}
      {!member && (
        <UnlessReadOnly>
          <Card title={text.addTitle} lead={text.addLead}>
            <Form class="stack" action={visit.link(`${path}/add`)} novalidate>
              <Field
                {...{ visit, errors }}
                name="user"
                label={text.user}
                hint={text.userHint}
                autocomplete="off"
                value={draft?.user}
              />
              <RoleChoice
                visit={visit}
                offered={[...props.table.keys()]}
                ticked={draft?.user === undefined ? [DEFAULT_MEMBER_ROLE] : draft.roles ?? []}
              />
              <Submit>{text.add}</Submit>
            </Form>
          </Card>
        </UnlessReadOnly>
      )}
      {may("rename") && (
        <UnlessReadOnly>
          <Form class="card stack" action={visit.link(`${path}/rename`)} novalidate>
            <input type="hidden" name="shown" value={name} />
            <Field
              {...{ visit, errors }}
              name="name"
              label={text.name}
              autocomplete="off"
              value={draft?.name ?? name}
            />
            <Submit>{text.rename}</Submit>
          </Form>
        </UnlessReadOnly>
      )}
      <Drawer title={!may("delete") ? text.leave : member ? text.leaveOrDelete : text.delete}>
        {member && (
          <LastResort
            action={visit.link(`${path}/members/${encodeURIComponent(member.userId)}/remove`)}
            lead={text.leaveLead}
            label={text.leave}
            ask
          />
        )}
        {may("delete") && (
          <LastResort action={visit.link(`${path}/delete`)} lead={text.deleteLead} label={text.delete} ask />
        )}
      </Drawer>
      <p>
        <a href={visit.link(`${side.prefix}/organizations`)}>{text.backToList}</a>
      </p>
    </Framed>
  );
}

function Members(
  { visit, path, members, search, table, standing: { member: own, permissions } }: OrganizationProps & { path: string },
): JSX.Element {
  const text = organizationText(visit);
  const manages = [PERMISSIONS.setRoles, PERMISSIONS.remove].some((one) => permits(permissions, one));
  return (
    <Card title={text.members}>
      {(search || members.nextCursor) && (
        <SearchForm {...{ visit, path }}>
          <Filter name="q" label={text.findMember} value={search} />
          <button type="submit" class="primary">{visit.text.search}</button>
        </SearchForm>
      )}
      {members.items.length === 0 && <p class="muted">{text.noMembers}</p>}
      <ul class="rows">
        {members.items.map(({ user, member }, index) => (
          <li key={user.id}>
            <div id={`member-${index}`}>
              <p class="line">
                <strong>
                  {own ? <bdi>{nameOfMember(visit, user)}</bdi> : (
                    <a href={visit.link(userPath(user))}>
                      <bdi>{visit.nameOf(user)}</bdi>
                    </a>
                  )}
                </strong>
                <RoleBadges visit={visit} roles={member.roles} />
                {!user.enabled && <span class="badge bad">{visit.text.disabled}</span>}
              </p>
              <p class="muted">
                {[user.id === own?.userId && text.you, user.name, !visit.isByEmail && user.emailVerified && user.email]
                  .filter(Boolean).map((part, at) => (
                    <>
                      {at > 0 && " · "}
                      <bdi>{part}</bdi>
                    </>
                  ))}
              </p>
            </div>
            {manages && isWithin(permissions, member.roles, table) && (
              <UnlessReadOnly>
                <div class="line buttons">
                  <a
                    class="button"
                    href={visit.link(`${path}/members/${encodeURIComponent(user.id)}`)}
                    aria-describedby={`member-${index}`}
                  >
                    {text.change}
                  </a>
                </div>
              </UnlessReadOnly>
            )}
          </li>
        ))}
      </ul>
      <NextPage {...{ visit, path }} query={{}} cursor={members.nextCursor} />
    </Card>
  );
}

function Invitations(
  { visit, path, invitations = [], table, draft, errors, standing: { permissions } }: OrganizationProps & {
    path: string;
  },
): JSX.Element {
  const text = organizationText(visit);
  return (
    <Card title={text.invitations} lead={visit.canMail ? undefined : text.noMail}>
      {invitations.length > 0 && (
        <ul class="rows">
          {invitations.map(({ id, email, roles, expiresAt }) => (
            <li key={id}>
              <div id={`row-${id}`}>
                <p class="line">
                  <strong>
                    <bdi>{email}</bdi>
                  </strong>
                  <RoleBadges {...{ visit, roles }} />
                </p>
                <p class="muted">{text.expires({ date: day(expiresAt, visit) })}</p>
              </div>
              {isWithin(permissions, roles, table) && (
                <ActionButton action={visit.link(`${path}/invitations/${id}/withdraw`)} describedBy={`row-${id}`}>
                  {text.withdraw}
                </ActionButton>
              )}
            </li>
          ))}
        </ul>
      )}
      {visit.canMail && (
        <UnlessReadOnly>
          <Form class="stack" action={visit.link(`${path}/invite`)} novalidate>
            <Field
              {...{ visit, errors }}
              name="email"
              label={text.inviteLabel}
              hint={text.inviteHint}
              autocomplete="off"
              value={draft?.email}
            />
            <RoleChoice
              {...{ visit, errors }}
              offered={[...table.keys()].filter((role) => isWithin(permissions, [role], table))}
              ticked={draft?.email === undefined ? [DEFAULT_MEMBER_ROLE] : draft.roles ?? []}
            />
            <Submit>{text.invite}</Submit>
          </Form>
        </UnlessReadOnly>
      )}
    </Card>
  );
}
