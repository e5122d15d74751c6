import type { Context } from "hono";
import * as z from "zod";
import { safeReturnTo } from "../../../../adapters/http/pages/shell/return_to.ts";
import { optionalText, text } from "../../../../adapters/http/plumbing/fields.ts";
import { empty, json } from "../../../../adapters/http/routing/replies.ts";
import { parameter, type Route, route, type RouteSpec } from "../../../../adapters/http/routing/route.ts";
import type { Services } from "../../../../adapters/http/routing/services.ts";
import { decodeCursor } from "../../../../adapters/json/cursor.ts";
import { type ErrorCode, invalidRequest } from "../../../../domain/errors.ts";
import type { Principal } from "../../../../domain/sessions/access_token.ts";
import type { MailPorts } from "../../../mail/public.ts";
import { invite, listInvitations, revokeInvitation } from "../../application/invite.ts";
import { listMembers } from "../../application/lists.ts";
import { memberOf, removeMember, setMemberRoles } from "../../application/manage_members.ts";
import { deleteOrganization, renameOrganization } from "../../application/manage_organizations.ts";
import type { OwnPorts } from "../../application/ports.ts";
import { type Standing, standingIn } from "../../application/standing.ts";
import { noSuchMember } from "../../domain/organization.ts";
import { invitationView, joinedView, memberView, organizationView, pageView } from "../json/views.ts";
import { actorOf, readerOf, type Side } from "./sides.ts";
import * as shapes from "./schemas.ts";

/** What a member and an admin can both do with one organisation. */
export function organizationRoutes({ ports, origins }: Services<OwnPorts & MailPorts>, side: Side): Route[] {
  const at = (
    path: string,
    ...errors: ErrorCode[]
  ): Pick<RouteSpec, "path" | "errors" | "isStrict" | "isConditional"> & Pick<Side, "access"> => ({
    path: `${side.prefix}/organizations/:id${path}`,
    access: side.access,
    errors: ["not_found", ...errors],
    isStrict: true,
    isConditional: false,
  });
  const idOf = ({ c }: { c: Context }): string => parameter(c, "id");
  const standing = (call: { c: Context; principal: Principal }): Promise<Standing> =>
    standingIn(ports, idOf(call), readerOf(side, call));
  const view = ({ organization, member, permissions }: Standing): Response =>
    json(member ? { ...joinedView(ports, { organization, member }), permissions } : organizationView(organization));
  const ONE = {
    status: 200,
    schema: side.access === "admin" ? shapes.organization : shapes.joined.extend({ permissions: z.array(z.string()) }),
  };

  return [
    route(
      { ...at(""), method: "GET", summary: "Show an organisation", reply: ONE },
      async (call) => view(await standing(call)),
    ),
    route({
      ...at("", "forbidden"),
      method: "PATCH",
      summary: "Rename an organisation",
      body: z.object({ name: text }),
      reply: ONE,
    }, async (call) => {
      await renameOrganization(ports, idOf(call), { ...call.body, actor: actorOf(side, call) });
      return view(await standing(call));
    }),
    route(
      { ...at("", "forbidden"), method: "DELETE", summary: "Delete an organisation", reply: { status: 204 } },
      async (call) => {
        await deleteOrganization(ports, idOf(call), actorOf(side, call));
        return empty();
      },
    ),
    route({
      ...at("/members"),
      method: "GET",
      summary: "List an organisation's members. `q` finds one by their whole username or address",
      query: shapes.paging.extend({ q: optionalText }),
      reply: { status: 200, schema: shapes.pageSchema("members", shapes.member) },
    }, async (call) => {
      const found = await listMembers(ports, await standing(call), {
        ...call.query,
        cursor: decodeCursor(call.query.cursor),
      });
      return json(pageView("members", found, memberView));
    }),
    route({
      ...at("/members/:userId", "forbidden", "last_owner"),
      method: "PUT",
      summary: side.access === "admin" ? "Add a member, or replace their roles" : "Replace a member's roles",
      body: z.object({ roles: z.array(text) }),
      reply: { status: 200, schema: shapes.member },
    }, async (call) => {
      const userId = parameter(call.c, "userId");
      await setMemberRoles(ports, idOf(call), {
        userId,
        roles: () => call.body.roles,
        mayAdd: true,
        actor: actorOf(side, call),
      });
      const { organization } = await standing(call);
      return json(
        memberView(await memberOf(ports, organization, userId) ?? await Promise.reject<never>(noSuchMember())),
      );
    }),
    route({
      ...at("/members/:userId", "forbidden", "last_owner"),
      method: "DELETE",
      summary: "Remove a member, or leave",
      reply: { status: 204 },
    }, async (call) => {
      await removeMember(ports, idOf(call), { userId: parameter(call.c, "userId"), actor: actorOf(side, call) });
      return empty();
    }),
    route({
      ...at("/invitations", "forbidden"),
      method: "GET",
      summary: "List the open invitations",
      reply: { status: 200, schema: z.object({ invitations: z.array(shapes.invitation) }) },
    }, async (call) => json({ invitations: (await listInvitations(ports, await standing(call))).map(invitationView) })),
    route({
      ...at("/invitations", "forbidden", "rate_limited"),
      method: "POST",
      summary: "Invite an address, whether or not it has an account",
      body: z.object({ email: text, roles: z.array(text).optional(), returnTo: optionalText }),
      reply: { status: 201, schema: shapes.invitation },
    }, async (call) => {
      const returnTo = safeReturnTo(call.body.returnTo, call.c.req.raw, origins);
      if (call.body.returnTo && !returnTo) {
        throw invalidRequest([{ field: "returnTo", message: "must be at an origin in BATON_ALLOWED_ORIGINS" }]);
      }
      return json(
        invitationView(await invite(ports, idOf(call), { ...call.body, returnTo, actor: actorOf(side, call) })),
        201,
      );
    }),
    route({
      ...at("/invitations/:invitationId", "forbidden"),
      method: "DELETE",
      summary: "Withdraw an invitation",
      reply: { status: 204 },
    }, async (call) => {
      await revokeInvitation(ports, idOf(call), {
        invitationId: parameter(call.c, "invitationId"),
        actor: actorOf(side, call),
      });
      return empty();
    }),
  ];
}
