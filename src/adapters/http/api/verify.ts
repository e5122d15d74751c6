import type { Context } from "hono";
import * as z from "zod";
import { demandPermission } from "../../../domain/accounts/authorization.ts";
import { text } from "../plumbing/fields.ts";
import { empty } from "../plumbing/replies.ts";
import { type Route, route } from "../plumbing/route.ts";

/** Forward auth: a reverse proxy asks here before it passes a request on. */
export function verifyRoute(): Route {
  return route({
    method: "ALL",
    path: "/verify",
    access: "user",
    summary: "Forward auth: 200 with X-User-Id, X-Username and X-User-Roles if every `permission` is granted",
    // An empty value is refused rather than ignored: it is what a proxy sends for a variable that was never set.
    query: z.object({ permission: z.union([text, z.array(text)], "must not be empty").optional() }),
    recurringQuery: true,
    headers: {
      "X-Forwarded-Method": "The method of the request being checked, for the cross-site check on cookies.",
      "X-Forwarded-Uri": "Its path and query, which a 401 gives back percent-encoded in X-Return-To.",
      "Sec-Relay-Cookies": "Asks for renewed cookies in X-Set-Cookie-1 and X-Set-Cookie-2 as well.",
    },
    reply: { status: 200 },
    errors: ["forbidden"],
    quiet: true,
    tokenOnly: true,
    judgedMethod,
    amend: helpNginx,
  }, ({ principal, query }) => {
    for (const permission of [query.permission ?? []].flat()) demandPermission(principal, permission);
    return empty(200, {
      "X-User-Id": principal.id,
      "X-Username": encodeURIComponent(principal.username),
      "X-User-Roles": principal.roles.join(","),
    });
  });
}

/** A proxy asks with GET whatever the visitor sent. If any of the three may change state, that one counts. */
function judgedMethod({ req }: Context): string {
  const methods = [req.method, req.header("X-Forwarded-Method"), req.header("X-Original-Method")];
  return methods.find((method) => method !== undefined && !/^(GET|HEAD|OPTIONS)$/.test(method)) ?? "GET";
}

/** nginx can neither percent-encode a URL nor pass on two Set-Cookie headers of a subrequest. */
function helpNginx({ status, headers }: Response, request: Request): void {
  const uri = status === 401 && request.headers.get("X-Forwarded-Uri");
  if (uri) headers.set("X-Return-To", encodeURIComponent(uri));
  // A script could read these headers, but browsers let no script send one that starts with Sec-.
  if (!request.headers.has("Sec-Relay-Cookies")) return;
  headers.getSetCookie().forEach((cookie, index) => headers.set(`X-Set-Cookie-${index + 1}`, cookie));
}
