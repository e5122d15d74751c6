import type { Context } from "hono";
import * as z from "zod";
import type { Arrival } from "../../../application/gate/pass_gate.ts";
import { login } from "../../../application/login.ts";
import type { Caller } from "../../../domain/caller.ts";
import { invalidRequest } from "../../../domain/errors.ts";
import type { IssuedTokens } from "../../../domain/sessions/access_token.ts";
import { markLeftBehind } from "../guard/bound_cookies.ts";
import { refreshTokenHeader } from "../guard/token_headers.ts";
import { text, username } from "../plumbing/fields.ts";
import { tokenReply } from "../routing/replies.ts";
import { type Route, route } from "../routing/route.ts";
import type { Services } from "../routing/services.ts";
import { PROOF_HEADER, provenCaller } from "./proven_caller.ts";
import * as schemas from "./schemas.ts";

export const loginBody = z.object({
  refreshToken: text.optional(),
  transport: z.enum(["header", "cookie"]).default("header"),
});
export const LOGS_IN = {
  method: "POST",
  access: "public",
  headers: { "X-Refresh-Token": "Of an earlier session, which this login ends.", ...PROOF_HEADER },
  reply: { status: 200, schema: schemas.tokens },
} as const;
export const AT_THE_GATE = ["account_disabled", "email_unverified", "cross_site_request", "invalid_proof"] as const;

/** What every route that logs in does around its use case. */
export async function logInBy(
  services: Services,
  call: { c: Context; body: z.output<typeof loginBody>; caller: Caller },
  work: (arrival: Arrival) => Promise<IssuedTokens>,
): Promise<Response> {
  const [{ cookies, origins }, { c, body }] = [services, call];
  const { transport } = body;
  const { headers } = c.req.raw;
  // Another site could log the browser in to an account of its own or, since a form needs no preflight, use up
  // the visitor's attempts.
  const isJson = /^application\/json\b/i.test(headers.get("Content-Type") ?? "");
  if (transport === "cookie" || !isJson) origins.demandTrusted(c.req.raw);
  const sent = body.refreshToken ?? refreshTokenHeader(headers);
  const jar = transport === "cookie" ? cookies.read(headers) : undefined;
  if (jar && headers.has("DPoP")) {
    throw invalidRequest([{ field: "DPoP", message: "cannot go with the cookie transport" }]);
  }
  const earlier = {
    earlierRefreshTokens: sent ? [sent] : jar?.refreshTokens ?? [],
    earlierAccessToken: jar?.accessTokens[0],
  };
  const reply = tokenReply(await work({ ...earlier, caller: await provenCaller(services, call) }), transport, cookies);
  return jar ? markLeftBehind(services, c.req.raw, reply) : reply;
}

/** Adds `username` and, where people log in by address, `email`, of which it then takes either. */
export function withIdentifier<Shape extends z.ZodRawShape>(
  { settings }: Services,
  rest: z.ZodObject<Shape>,
): z.ZodType<z.output<z.ZodObject<Shape>> & { username: string }> {
  if (settings.loginBy === "username") return z.object({ username, ...rest.shape }) as never;
  const either = z.object({ email: username.optional(), username: username.optional(), ...rest.shape }) as z.ZodObject;
  return either.refine((body) => body.email ?? body.username, { path: ["email"], error: "is required" })
    .overwrite((body) => ({ ...body, username: body.email ?? body.username })) as never;
}

export function loginRoutes(services: Services): Route[] {
  return [
    route({
      ...LOGS_IN,
      path: "/login",
      summary: "Open a session, or get the `ticket` for a second step",
      formats: ["json", "form"],
      body: withIdentifier(services, loginBody.extend({ password: text })),
      errors: [
        "invalid_credentials",
        "second_factor_required",
        "second_factor_setup_required",
        "rate_limited",
        ...AT_THE_GATE,
      ],
    }, (call) => logInBy(services, call, (arrival) => login(services.ports, { ...call.body, ...arrival }))),
  ];
}
