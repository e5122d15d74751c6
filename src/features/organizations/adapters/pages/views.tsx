import type { JSX } from "hono/jsx/jsx-runtime";
import type { FormErrors } from "../../../../adapters/http/pages/shell/problems.ts";
import type { Query } from "../../../../adapters/http/pages/shell/purpose.ts";
import type { Visit } from "../../../../adapters/http/pages/shell/visit.ts";
import { Tick } from "../../../../adapters/http/pages/views/fields.tsx";
import { Layout, type LayoutProps } from "../../../../adapters/http/pages/views/layout.tsx";
import { day } from "../../../../adapters/http/pages/views/time.ts";
import { encodeCursor } from "../../../../adapters/json/cursor.ts";
import type { User } from "../../../../domain/accounts/user.ts";
import type { Member, Organization } from "../../domain/organization.ts";
import type { Side } from "../api/sides.ts";
import { organizationText } from "../texts/text.ts";

export const PAGE_SIZE = 25;

export function roleLabel(visit: Visit, role: string): string {
  const [given, { roles }] = [visit.roleLabel(role), organizationText(visit)];
  return given === role && Object.hasOwn(roles, role) ? roles[role as keyof typeof roles] : given;
}

export function RoleBadges({ visit, roles }: { visit: Visit; roles: readonly string[] }): JSX.Element {
  return <>{roles.map((role) => <span key={role} class="badge">{roleLabel(visit, role)}</span>)}</>;
}

export function RoleChoice(
  { visit, offered, ticked, errors }: {
    visit: Visit;
    offered: readonly string[];
    ticked: readonly string[];
    errors?: FormErrors;
  },
): JSX.Element {
  return (
    <fieldset>
      <legend>{visit.text.roles}</legend>
      <div class="line">
        {offered.map((role) => (
          <Tick key={role} name="roles" value={role} checked={ticked.includes(role)}>{roleLabel(visit, role)}</Tick>
        ))}
      </div>
      {errors?.roles && <p class="error" role="alert">{errors.roles}</p>}
    </fieldset>
  );
}

export function OrganizationRows(
  { visit, prefix, items }: {
    visit: Visit;
    prefix: string;
    items: readonly { organization: Organization; member?: Member }[];
  },
): JSX.Element {
  return (
    <ul class="rows">
      {items.map(({ organization: { id, name, createdAt }, member }) => (
        <li key={id}>
          <div>
            <p class="line">
              <a href={visit.link(`${prefix}/organizations/${id}`)}>
                <strong>
                  <bdi>{name}</bdi>
                </strong>
              </a>
              <RoleBadges visit={visit} roles={member?.roles ?? []} />
            </p>
            <p class="muted">
              {member
                ? visit.text.joined({ date: day(member.joinedAt, visit) })
                : organizationText(visit).founded({ date: day(createdAt, visit) })}
            </p>
          </div>
        </li>
      ))}
    </ul>
  );
}

export function NextPage(
  { visit, path, query, cursor }: { visit: Visit; path: string; query: Query; cursor: string | null },
): JSX.Element | null {
  return cursor === null ? null : (
    <p>
      <a href={visit.link(path, { ...query, cursor: encodeCursor(cursor)! })}>{visit.text.nextPage}</a>
    </p>
  );
}

/** As colleagues see them: an address that is not verified could be anyone's. */
export function nameOfMember(visit: Visit, user: User): string {
  return visit.nameOf({ username: user.username, email: user.emailVerified ? user.email : null });
}

export function Framed({ side, children, ...props }: LayoutProps & { side: Side }): JSX.Element {
  // The login page checks a destination, and sends a logged-in browser straight on to it.
  const backUrl = props.visit.purpose.returnTo && props.visit.link("/login", { prompt: undefined, confirm: undefined });
  return <Layout {...props} backUrl={backUrl} section={side.prefix && "/admin/organizations"}>{children}</Layout>;
}
