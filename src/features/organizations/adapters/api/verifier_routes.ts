import * as z from "zod";
import * as schemas from "../../../../adapters/http/api/schemas.ts";
import { text } from "../../../../adapters/http/plumbing/fields.ts";
import { json } from "../../../../adapters/http/routing/replies.ts";
import { parameter, type Route, route } from "../../../../adapters/http/routing/route.ts";
import type { Services } from "../../../../adapters/http/routing/services.ts";
import { checkAccessToken, isInForce, refusalFor } from "../../../../application/sessions/check_access_token.ts";
import type { MailPorts } from "../../../mail/public.ts";
import { issueOrganizationToken } from "../../application/manage_organizations.ts";
import type { OwnPorts } from "../../application/ports.ts";
import { membershipOf } from "../../application/standing.ts";

/** How an application learns of a membership. */
export function verifierRoutes({ ports, guard, cookies }: Services<OwnPorts & MailPorts>): Route[] {
  return [
    route({
      method: "GET",
      path: "/memberships",
      access: "service",
      summary: "A user's membership, for remote verifiers. It holds for `ttlMs`, unless the revocation log names it",
      query: z.object({ organization: text, userId: text }),
      reply: { status: 200, schema: schemas.anyObject },
      quiet: true,
    }, async ({ query }) => json(await membershipOf(ports, query.organization, query.userId))),
    route({
      method: "POST",
      path: "/organizations/:id/token",
      access: "user",
      summary: "An access token with org_id, org_roles and org_permissions, for an API that only checks JWTs",
      reply: { status: 200, schema: z.object({ accessToken: z.string(), expiresIn: z.int() }) },
      errors: ["not_found"],
      isStrict: true,
    }, async ({ c, principal, renewed }) => {
      const request = c.req.raw;
      for (
        const token of [
          renewed?.accessToken,
          guard.presented({ request, identity: c }).accessToken,
          ...cookies.read(request.headers).accessTokens,
        ]
      ) {
        const check = await checkAccessToken(ports, token);
        if (!isInForce(check) || check.claims.principal.sessionId !== principal.sessionId) continue;
        return json(await issueOrganizationToken(ports, parameter(c, "id"), check.claims));
      }
      throw refusalFor("expired");
    }),
  ];
}
