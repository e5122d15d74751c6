import * as z from "zod";
import type { Caller } from "../../../domain/caller.ts";
import { logoutByCookies } from "../guard/cookie_logout.ts";
import { needsLogin } from "../plumbing/problem.ts";
import type { Route } from "../routing/route.ts";
import { field, page } from "./page.tsx";
import { Flash } from "./shell/flash.ts";
import { html, redirect } from "./shell/html.ts";
import { safeReturnTo } from "./shell/return_to.ts";
import type { PageServices, Visit } from "./shell/visit.ts";
import { LogoutPage } from "./views/entry.tsx";

const returning = z.object({ return_to: field });

/** Public, so that they also work when the access token is gone, without a renewal first. Applications link here. */
export function logoutPages(services: PageServices): Route[] {
  const { origins } = services;
  const spec = { path: "/logout", access: "public", query: returning } as const;
  return [
    page(
      services,
      { ...spec, method: "GET", summary: "A button that logs out" },
      (_, visit) => html(<LogoutPage visit={visit} />),
    ),

    page(
      services,
      { ...spec, method: "POST", summary: "Log out, and go to `return_to`", body: returning, repeat: "anew" },
      ({ c, caller }, visit) => {
        const request = c.req.raw;
        origins.demandTrusted(request);
        const returnTo = safeReturnTo(visit.purpose.returnTo, request, origins);
        return leave(services, request, { visit, returnTo, caller });
      },
    ),
  ];
}

/** Logs the browser out, and sends it on. */
export async function leave(
  { ports, cookies, settings }: PageServices,
  request: Request,
  { visit, returnTo, caller }: { visit: Visit; returnTo: string | undefined; caller: Caller },
): Promise<Response> {
  const unproved = await logoutByCookies({ ports, cookies }, request, caller).catch((error: unknown) => {
    // With no session to end, the visitor has what they asked for.
    if (!needsLogin(error)) throw error;
  });
  const response = redirect(returnTo ?? visit.link("/login", { return_to: "", notice: "logged_out" }));
  cookies.clear(response.headers);
  cookies.markLeft(request, response.headers, unproved ?? []);
  return new Flash({ ports, settings }).forgetAll(request, response);
}
