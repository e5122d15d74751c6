import type { Context } from "hono";
import * as z from "zod";
import { oauthRefusal, proofErrorOf } from "../../../../adapters/http/api/oauth_replies.ts";
import * as schemas from "../../../../adapters/http/api/schemas.ts";
import { optionalText } from "../../../../adapters/http/plumbing/fields.ts";
import { errorHeaders, needsLogin, STATUS_OF } from "../../../../adapters/http/plumbing/problem.ts";
import { json } from "../../../../adapters/http/routing/replies.ts";
import { type Route, route } from "../../../../adapters/http/routing/route.ts";
import type { Services } from "../../../../adapters/http/routing/services.ts";
import type { BatonError } from "../../../../domain/errors.ts";
import { BadProof } from "../../../../domain/sessions/binding.ts";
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

export function userInfoRoutes({ ports, guard }: Services): Route[] {
  async function answer(c: Context, inBody?: string): Promise<Response> {
    const presented = guard.presented({ request: c.req.raw, identity: c });
    return json(await userInfo(ports, { ...presented, accessToken: presented.accessToken ?? inBody }));
  }

  return [
    route({ ...USERINFO, method: "GET" }, ({ c }) => answer(c)),
    route(
      { ...USERINFO, method: "POST", formats: ["form", "json"], body: z.object({ access_token: optionalText }) },
      ({ c, body }) => answer(c, body.access_token),
    ),
  ];
}

/** RFC 6750 section 3.1. */
function bearerRefusal(error: BatonError, c: Context): Response {
  if (!needsLogin(error) && error.code !== "forbidden") return oauthRefusal(error, c);
  const name = error instanceof BadProof
    ? proofErrorOf(error)
    : needsLogin(error)
    ? "invalid_token"
    : "insufficient_scope";
  const body = { error: name, error_description: error.message };
  return json(body, STATUS_OF[error.code], errorHeaders(error));
}
