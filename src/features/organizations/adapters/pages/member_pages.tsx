import type { Context } from "hono";
import * as z from "zod";
import { action, form } from "../../../../adapters/http/pages/forms.tsx";
import { field, ticks } from "../../../../adapters/http/pages/page.tsx";
import { redirect } from "../../../../adapters/http/pages/shell/html.ts";
import type { PageServices, Visit } from "../../../../adapters/http/pages/shell/visit.ts";
import { Form, Submit } from "../../../../adapters/http/pages/views/form.tsx";
import { LastResort } from "../../../../adapters/http/pages/views/layout.tsx";
import type { Question } from "../../../../adapters/http/pages/views/question.tsx";
import { day } from "../../../../adapters/http/pages/views/time.ts";
import { parameter, type Route } from "../../../../adapters/http/routing/route.ts";
import { permits } from "../../../../domain/accounts/authorization.ts";
import { hasCode } from "../../../../domain/errors.ts";
import { demandMemberPermission } from "../../../../domain/accounts/membership.ts";
import type { Principal } from "../../../../domain/sessions/access_token.ts";
import type { MailPorts } from "../../../mail/public.ts";
import { memberOf, removeMember, setMemberRoles, type ShownMember } from "../../application/manage_members.ts";
import type { OwnPorts } from "../../application/ports.ts";
import { type Standing, standingIn } from "../../application/standing.ts";
import { demandWithin, isWithin, noSuchMember, OWNER, PERMISSIONS } from "../../domain/organization.ts";
import { actorOf, readerOf, type Side } from "../api/sides.ts";
import { organizationText } from "../texts/text.ts";
import { organizationErrors, unlessOvertaken } from "./problems.ts";
import { Framed, nameOfMember, RoleBadges, RoleChoice } from "./views.tsx";

type Seen = { c: Context; principal: Principal };

const rolesForm = z.object({ roles: ticks, shownRoles: field });

/** Changing and removing one member. */
export function memberPages(services: PageServices<OwnPorts & MailPorts>, side: Side): Route[] {
  const { ports } = services;
  const [{ access }, list, table] = [side, `${side.prefix}/organizations`, ports.organizationPolicy.roles];
  const [idOf, userIdOf] = ["id", "userId"].map((name) => ({ c }: Seen): string => parameter(c, name));
  const pathOf = (call: Seen): string => `${list}/${encodeURIComponent(idOf(call))}`;

  async function find(call: Seen): Promise<ShownMember & { standing: Standing }> {
    const standing = await standingIn(ports, idOf(call), readerOf(side, call));
    return {
      ...await memberOf(ports, standing.organization, userIdOf(call)) ?? await Promise.reject<never>(noSuchMember()),
      standing,
    };
  }

  async function ask(call: Seen, visit: Visit): Promise<Question> {
    const [{ user, member, standing }, text] = [await find(call), organizationText(visit)];
    const { organization: { id, name }, member: own, permissions } = standing;
    const isLeaving = own?.userId === user.id;
    if (!isLeaving) demandMemberPermission(standing, PERMISSIONS.remove);
    demandWithin(permissions, member.roles, table);
    const title = isLeaving ? text.leaveTitle({ name }) : text.removeTitle({ member: nameOfMember(visit, user), name });
    const back = visit.link(pathOf(call));
    if (member.roles.includes(OWNER) && !await ports.organizations.findOwner(id, user.id)) {
      return { title, lines: [text.problems.lastOwner], back };
    }
    return isLeaving
      ? { title, lines: [text.leaveLead], button: text.leave, back }
      : { title, lines: [text.removeLead], button: text.remove, back };
  }

  return [
    ...form(services, {
      path: `${list}/:id/members/:userId`,
      access,
      summary: "Change a member's roles",
      body: rolesForm,
    }, {
      async show(call, visit, { draft, errors }) {
        const [{ user, member, standing: { organization, permissions, member: own } }, text] = [
          await find(call),
          organizationText(visit),
        ];
        const [title, path] = [nameOfMember(visit, user), `${pathOf(call)}/members/${encodeURIComponent(user.id)}`];
        const may = (permission: string): boolean =>
          permits(permissions, permission) && isWithin(permissions, member.roles, table);
        const offered = [...new Set([...table.keys(), ...member.roles])].filter((role) =>
          isWithin(permissions, [role], table)
        );
        return (
          <Framed {...{ side, visit, errors, title }} principal={call.principal}>
            <div class="stack tight">
              <h1>
                <bdi>{title}</bdi>
              </h1>
              <p class="line">
                <bdi>{organization.name}</bdi>
                <RoleBadges visit={visit} roles={member.roles} />
                <span class="muted">{visit.text.joined({ date: day(member.joinedAt, visit) })}</span>
              </p>
            </div>
            {may(PERMISSIONS.setRoles) && (
              <Form class="card stack" action={visit.link(path)}>
                <input type="hidden" name="shownRoles" value={member.roles.join(",")} />
                <RoleChoice
                  {...{ visit, offered, errors }}
                  ticked={draft ? edited(member.roles, draft) : member.roles}
                />
                {own?.userId === user.id && <p class="banner warn">{text.ownRoles}</p>}
                <Submit>{visit.text.saveRoles}</Submit>
              </Form>
            )}
            {may(PERMISSIONS.remove) && own?.userId !== user.id && (
              <div class="card">
                <LastResort action={visit.link(`${path}/remove`)} lead={text.removeLead} label={text.remove} ask />
              </div>
            )}
            <p>
              <a href={visit.link(pathOf(call))}>{text.backTo({ name: organization.name })}</a>
            </p>
          </Framed>
        );
      },
      send(call, visit) {
        const work = setMemberRoles(ports, idOf(call), {
          userId: userIdOf(call),
          roles: (held) => edited(held, call.body),
          actor: actorOf(side, call),
        });
        return unlessOvertaken(
          visit,
          pathOf(call),
          work.then(() => redirect(visit.link(pathOf(call), { notice: "saved" }))),
        );
      },
      errorsOf: organizationErrors,
    }),
    ...action(services, { path: `${list}/:id/members/:userId/remove`, access, summary: "Remove a member, or leave" }, {
      ask: (call, visit) => unlessOvertaken(visit, pathOf(call), ask(call, visit)),
      act(call, visit) {
        const isLeaving = access === "user" && userIdOf(call) === call.principal.id;
        const work = removeMember(ports, idOf(call), { userId: userIdOf(call), actor: actorOf(side, call) }).then(
          () =>
            redirect(
              isLeaving
                ? visit.link(list, { notice: "organization_left" })
                : visit.link(pathOf(call), { notice: "member_removed" }),
            ),
          // The question says why not.
          (error: unknown) => hasCode(error, "last_owner") ? redirect(visit.here) : Promise.reject(error),
        );
        return unlessOvertaken(visit, pathOf(call), work);
      },
    }),
  ];
}

/** Only the ticks that were changed, so that an old page undoes nobody's change. */
function edited(held: readonly string[], { roles, shownRoles }: z.output<typeof rolesForm>): string[] {
  const shown = shownRoles.split(",");
  return [
    ...held.filter((role) => roles.includes(role) || !shown.includes(role)),
    ...roles.filter((role) => !shown.includes(role)),
  ];
}
