import type { Context } from "hono";
import type { JSX } from "hono/jsx/jsx-runtime";
import * as z from "zod";
import { action, form } from "../../../../adapters/http/pages/forms.tsx";
import { field, page, ticks } from "../../../../adapters/http/pages/page.tsx";
import { html, redirect } from "../../../../adapters/http/pages/shell/html.ts";
import { safeReturnTo } from "../../../../adapters/http/pages/shell/return_to.ts";
import { destinationAt, type PageServices, type Visit } from "../../../../adapters/http/pages/shell/visit.ts";
import { optionalText } from "../../../../adapters/http/plumbing/fields.ts";
import { parameter, type Route } from "../../../../adapters/http/routing/route.ts";
import { decodeCursor } from "../../../../adapters/json/cursor.ts";
import { permits } from "../../../../domain/accounts/authorization.ts";
import { demandMemberPermission } from "../../../../domain/accounts/membership.ts";
import type { Principal } from "../../../../domain/sessions/access_token.ts";
import type { MailPorts } from "../../../mail/public.ts";
import { invite, listInvitations, revokeInvitation } from "../../application/invite.ts";
import { listMembers } from "../../application/lists.ts";
import { setMemberRoles } from "../../application/manage_members.ts";
import { deleteOrganization, renameOrganization } from "../../application/manage_organizations.ts";
import type { OwnPorts } from "../../application/ports.ts";
import { type Standing, standingIn } from "../../application/standing.ts";
import { NoSuchOrganization, PERMISSIONS } from "../../domain/organization.ts";
import { actorOf, readerOf, type Side } from "../api/sides.ts";
import { organizationText } from "../texts/text.ts";
import { OrganizationPage, type OrganizationProps } from "./organization_view.tsx";
import { organizationErrors, typedUser, unlessOvertaken } from "./problems.ts";
import { PAGE_SIZE } from "./views.tsx";
import { MessagePage } from "../../../../adapters/http/pages/views/error.tsx";

type Seen = { c: Context; principal: Principal };

/** An organisation's page, and its forms and buttons. */
export function organizationPages(services: PageServices<OwnPorts & MailPorts>, side: Side): Route[] {
  const { ports, origins } = services;
  const [{ access }, list] = [side, `${side.prefix}/organizations`];
  const idOf = ({ c }: Seen): string => parameter(c, "id");
  const standingOf = (call: Seen): Promise<Standing> => standingIn(ports, idOf(call), readerOf(side, call));
  const pathOf = (call: Seen): string => `${list}/${encodeURIComponent(idOf(call))}`;
  const done = (
    call: Seen,
    visit: Visit,
    { work, notice }: { work: Promise<unknown>; notice: string },
  ): Promise<Response> =>
    unlessOvertaken(visit, pathOf(call), work.then(() => redirect(visit.link(pathOf(call), { notice }))));

  async function show(
    call: Seen,
    visit: Visit,
    state: Pick<OrganizationProps, "draft" | "errors"> & { query?: { q: string; cursor: string } },
  ): Promise<JSX.Element> {
    const { query: { q: search, cursor } = { q: "", cursor: "" }, draft } = state;
    const standing = await standingOf(call);
    const [members, invitations] = await Promise.all([
      listMembers(ports, standing, { q: search, cursor: decodeCursor(cursor), limit: PAGE_SIZE }),
      permits(standing.permissions, PERMISSIONS.invite) ? listInvitations(ports, standing) : undefined,
    ]);
    const { changed_meanwhile: clash, clash: hasBecome } = visit.text.problems;
    const errors = state.errors?.form === clash
      ? { ...state.errors, name: hasBecome({ value: standing.organization.name }) }
      : state.errors;
    return (
      <OrganizationPage
        {...{ side, visit, standing, members, search, invitations, draft, errors }}
        principal={call.principal}
        table={ports.organizationPolicy.roles}
      />
    );
  }

  return [
    page(services, {
      method: "GET",
      path: `${list}/:id`,
      access,
      summary: "An organisation's members and invitations",
      query: z.object({ q: field, cursor: field }),
    }, (call, visit) =>
      show(call, visit, { query: call.query }).then(html, (error: unknown) => {
        if (!(error instanceof NoSuchOrganization)) throw error;
        const text = organizationText(visit);
        const view = (
          <MessagePage visit={visit} title={text.goneTitle}>
            <a class="button primary" href={visit.link(list)}>{text.backToList}</a>
          </MessagePage>
        );
        return html(view, error);
      })),
    ...form(services, {
      path: `${list}/:id/rename`,
      access,
      summary: "Rename an organisation",
      body: z.object({ name: field, shown: optionalText }),
    }, {
      show,
      send: (call, visit) =>
        done(call, visit, {
          work: renameOrganization(ports, idOf(call), { ...call.body, actor: actorOf(side, call) }),
          notice: "saved",
        }),
      errorsOf: organizationErrors,
    }),
    ...form(services, {
      path: `${list}/:id/invite`,
      access,
      summary: "Invite an address",
      body: z.object({ email: field, roles: ticks }),
    }, {
      show,
      send(call, visit) {
        const returnTo = safeReturnTo(visit.purpose.returnTo, call.c.req.raw, origins);
        // An app's request is for the browser that it began in.
        const isOwn = returnTo !== undefined && destinationAt(visit.parts, returnTo) !== undefined;
        const work = invite(ports, idOf(call), {
          ...call.body,
          returnTo: isOwn ? undefined : returnTo,
          actor: actorOf(side, call),
        });
        return done(call, visit, { work, notice: "member_invited" });
      },
      errorsOf: organizationErrors,
    }),
    ...access === "user" ? [] : form(services, {
      path: `${list}/:id/add`,
      access,
      summary: "Add a member with no invitation",
      body: z.object({ user: field, roles: ticks }),
    }, {
      show,
      async send(call, visit) {
        const { id: userId } = await typedUser(ports, "user", call.body.user);
        const work = setMemberRoles(ports, idOf(call), {
          userId,
          roles: (held) => [...held, ...call.body.roles],
          mayAdd: true,
          actor: actorOf(side, call),
        });
        return done(call, visit, { work, notice: "saved" });
      },
      errorsOf: organizationErrors,
    }),
    ...action(services, {
      path: `${list}/:id/invitations/:invitationId/withdraw`,
      access,
      summary: "Withdraw an invitation",
    }, {
      ask: (call, visit) =>
        unlessOvertaken(
          visit,
          pathOf(call),
          standingOf(call).then((standing) => listInvitations(ports, standing)).then((open) => {
            const [text, back] = [organizationText(visit), visit.link(pathOf(call))];
            const { email } = open.find(({ id }) => id === parameter(call.c, "invitationId")) ?? {};
            return email
              ? { title: text.withdrawTitle({ email }), lines: [], button: text.withdraw, back }
              : redirect(back);
          }),
        ),
      act: (call, visit) =>
        done(call, visit, {
          work: revokeInvitation(ports, idOf(call), {
            invitationId: parameter(call.c, "invitationId"),
            actor: actorOf(side, call),
          }),
          notice: "invitation_withdrawn",
        }),
    }),
    ...action(services, { path: `${list}/:id/delete`, access, summary: "Delete an organisation" }, {
      ask: (call, visit) =>
        unlessOvertaken(
          visit,
          pathOf(call),
          standingOf(call).then((standing) => {
            demandMemberPermission(standing, PERMISSIONS.delete);
            const text = organizationText(visit);
            return {
              title: text.deleteTitle({ name: standing.organization.name }),
              lines: [text.deleteLead],
              button: text.delete,
              back: visit.link(pathOf(call)),
            };
          }),
        ),
      act: (call, visit) =>
        unlessOvertaken(
          visit,
          pathOf(call),
          deleteOrganization(ports, idOf(call), actorOf(side, call)).then(() =>
            redirect(visit.link(list, { notice: "organization_deleted" }))
          ),
        ),
    }),
  ];
}
