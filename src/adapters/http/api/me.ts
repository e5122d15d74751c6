import * as z from "zod";
import type { Principal } from "../../../domain/sessions/access_token.ts";
import { json } from "../routing/replies.ts";
import { type Route, route } from "../routing/route.ts";
import type { Services } from "../routing/services.ts";
import * as schemas from "./schemas.ts";
import { forbidsRenewal, renew } from "./verify_options.ts";

export function meRoute({ guard }: Services): Route {
  return route({
    method: "GET",
    path: "/me",
    access: "user",
    summary: "Who the access token belongs to",
    reply: { status: 200, schema: schemas.principal },
    quiet: true,
    tokenOnly: true,
    takesKeys: true,
    ownQuery: z.object({ renew }),
    admit: (c, incoming) => guard.admit(incoming, { apiKeys: true, verifyOnly: forbidsRenewal(c.req.query("renew")) }),
  }, ({ principal }) => json(thawed(principal)));
}

/** V8 is slow to spread a frozen object, and takes three times as long to turn one with a frozen list into JSON. */
function thawed({ id, username, roles, permissions, sessionId, email, name, claims, amr }: Principal): Principal {
  return { id, username, roles: [...roles], permissions: [...permissions], sessionId, email, name, claims, amr };
}
