import { oauthRefusal } from "../../../adapters/http/api/oauth_replies.ts";
import * as schemas from "../../../adapters/http/api/schemas.ts";
import { json } from "../../../adapters/http/routing/replies.ts";
import { type Route, route } from "../../../adapters/http/routing/route.ts";
import type { Services } from "../../../adapters/http/routing/services.ts";
import { type AppPorts } from "../../apps/public.ts";
import * as z from "zod";
import { registerGuest } from "../application/guests.ts";
import type { ResourcePorts } from "../application/ports.ts";

/** RFC 7591 section 3. */
export function registerRoute({ ports }: Services<AppPorts & ResourcePorts>): Route {
  return route({
    method: "POST",
    path: "/oauth/register",
    access: "public",
    summary: "Register a public client for the open resources (RFC 7591)",
    body: z.looseObject({ client_name: z.unknown().optional(), redirect_uris: z.unknown().optional() }),
    reply: { status: 201, schema: schemas.anyObject },
    errors: ["rate_limited"],
    refuse: oauthRefusal,
    anyOrigin: true,
  }, async ({ body, caller }) => {
    const { id, name, redirectUris, createdAt } = await registerGuest(ports, body, caller);
    return json({
      client_id: id,
      client_id_issued_at: Math.floor(createdAt / 1000),
      client_name: name,
      redirect_uris: redirectUris,
      token_endpoint_auth_method: "none",
      grant_types: ["authorization_code", "refresh_token"],
      response_types: ["code"],
    }, 201);
  });
}
