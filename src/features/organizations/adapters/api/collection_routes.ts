import * as z from "zod";
import { optionalText, text } from "../../../../adapters/http/plumbing/fields.ts";
import { json } from "../../../../adapters/http/routing/replies.ts";
import { type Route, route } from "../../../../adapters/http/routing/route.ts";
import type { Services } from "../../../../adapters/http/routing/services.ts";
import { decodeCursor } from "../../../../adapters/json/cursor.ts";
import { userNamed } from "../../../../application/accounts/manage_users.ts";
import type { MailPorts } from "../../../mail/public.ts";
import { listOrganizations, listOwnOrganizations } from "../../application/lists.ts";
import { createOrganization, createOwnOrganization } from "../../application/manage_organizations.ts";
import type { OwnPorts } from "../../application/ports.ts";
import { joinedView, organizationView, pageView } from "../json/views.ts";
import * as shapes from "./schemas.ts";

const OWN = { path: "/organizations", access: "user", isStrict: true } as const;
const ALL = { path: "/admin/organizations", access: "admin", isStrict: true } as const;

/** Making and listing organisations. */
export function collectionRoutes({ ports }: Services<OwnPorts & MailPorts>): Route[] {
  return [
    route({
      ...OWN,
      method: "POST",
      summary: "Create an organisation, and become its owner",
      body: z.object({ name: text }),
      reply: { status: 201, schema: shapes.joined },
      errors: ["forbidden", "rate_limited"],
    }, async (call) => json(joinedView(ports, await createOwnOrganization(ports, call.body.name, call)), 201)),
    route({
      ...OWN,
      method: "GET",
      summary: "List one's organisations",
      query: shapes.paging,
      reply: { status: 200, schema: shapes.pageSchema("organizations", shapes.joined) },
    }, async ({ query, principal }) => {
      const found = await listOwnOrganizations(ports, principal.id, { ...query, cursor: decodeCursor(query.cursor) });
      return json(pageView("organizations", found, (one) => joinedView(ports, one)));
    }),
    route({
      ...ALL,
      method: "POST",
      summary: "Create an organisation for the user `owner`",
      body: z.object({ name: text, owner: text }),
      reply: { status: 201, schema: shapes.organization },
      errors: ["not_found"],
    }, async ({ body: { name, owner }, caller }) => {
      const { organization } = await createOrganization(ports, { name, owner: await userNamed(ports, owner), caller });
      return json(organizationView(organization), 201);
    }),
    route({
      ...ALL,
      method: "GET",
      summary:
        "List organisations: by the start of their name or their id in `q`, or those of `userId` with that user's roles",
      query: shapes.paging.extend({ q: optionalText, userId: optionalText }).refine(({ q, userId }) => !q || !userId, {
        path: ["q"],
        error: "cannot go with userId",
      }),
      reply: {
        status: 200,
        schema: shapes.pageSchema(
          "organizations",
          shapes.organization.extend({ roles: z.array(z.string()).optional() }),
        ),
      },
    }, async ({ query: { userId, ...query } }) => {
      const page = { ...query, cursor: decodeCursor(query.cursor) };
      return json(
        userId === undefined
          ? pageView("organizations", await listOrganizations(ports, page), organizationView)
          : pageView(
            "organizations",
            await listOwnOrganizations(ports, userId, page),
            (one) => ({ ...organizationView(one.organization), ...joinedView(ports, one) }),
          ),
      );
    }),
  ];
}
