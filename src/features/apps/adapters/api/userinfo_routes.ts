import type { Context } from "hono";
import * as z from "zod";
import { oauthRefusal } from "../../../../adapters/http/api/oauth_replies.ts";
import * as schemas from "../../../../adapters/http/api/schemas.ts";
import { bearerToken } from "../../../../adapters/http/guard/token_headers.ts";
import { optionalText } from "../../../../adapters/http/plumbing/fields.ts";
import { errorHeaders, needsLogin, STATUS_OF } from "../../../../adapters/http/plumbing/problem.ts";
import { json } from "../../../../adapters/http/routing/replies.ts";
import { type Route, route } from "../../../../adapters/http/routing/route.ts";
import type { Services } from "../../../../adapters/http/routing/services.ts";
import type { BatonError } from "../../../../domain/errors.ts";
import { userInfo } from "../../application/app_tokens.ts";

const USERINFO = {
  path: "/oauth/userinfo",
  access: "public",
  summary: "The user behind an app's access token (OpenID Connect Core section 5.3)",
  reply: { status: 200, schema: schemas.anyObject },
  refuse: bearerRefusal,
  anyOrigin: true,
  quiet: true,
} as const;

export function userInfoRoutes({ ports }: Services): Route[] {
  return [
    route({ ...USERINFO, method: "GET" }, async ({ c }) => json(await userInfo(ports, bearerToken(c.req.raw.headers)))),
    route(
      { ...USERINFO, method: "POST", formats: ["form", "json"], body: z.object({ access_token: optionalText }) },
      async ({ c, body }) => json(await userInfo(ports, bearerToken(c.req.raw.headers) ?? body.access_token)),
    ),
  ];
}

/** RFC 6750 section 3.1. */
function bearerRefusal(error: BatonError, c: Context): Response {
  if (!needsLogin(error) && error.code !== "forbidden") return oauthRefusal(error, c);
  const body = { error: needsLogin(error) ? "invalid_token" : "insufficient_scope", error_description: error.message };
  return json(body, STATUS_OF[error.code], errorHeaders(error));
}
