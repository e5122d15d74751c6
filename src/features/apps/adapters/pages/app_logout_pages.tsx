import type { Context } from "hono";
import { leave } from "../../../../adapters/http/pages/logout_pages.tsx";
import { page } from "../../../../adapters/http/pages/page.tsx";
import { html } from "../../../../adapters/http/pages/shell/html.ts";
import type { PageServices, Visit } from "../../../../adapters/http/pages/shell/visit.ts";
import type { Route } from "../../../../adapters/http/routing/route.ts";
import type { Caller } from "../../../../domain/caller.ts";
import { OAuthError } from "../../../../domain/oauth_error.ts";
import { judgeAppLogout } from "../../application/app_logout.ts";
import type { AppPorts } from "../../application/ports.ts";
import { recordRefusal } from "../../application/refusals.ts";
import { parametersOf } from "./app_request.ts";
import { postAsGet } from "./post_as_get.ts";
import { AppLogoutPage } from "./views.tsx";

/** RP-Initiated Logout: an app sends the browser here when its user logs out. */
export function appLogoutPages(services: PageServices<AppPorts>): Route[] {
  const { ports, cookies, origins } = services;

  async function logOutFor(
    c: Context,
    visit: Visit,
    { caller, isConfirmed }: { caller: Caller; isConfirmed: boolean },
  ): Promise<Response> {
    const query = new URL(c.req.url).searchParams;
    const { refreshTokens } = cookies.read(c.req.raw.headers);
    const { problem, mustAsk, returnTo, client = null } = await judgeAppLogout(
      ports,
      parametersOf(query),
      refreshTokens,
    );
    if (problem === "unknown_logout_uri" && !isConfirmed) {
      const uri = query.get("post_logout_redirect_uri") ?? undefined;
      await recordRefusal(ports, { client, caller }, { reason: "post_logout_redirect_uri is not registered", uri });
    }
    if (!isConfirmed && (mustAsk || c.req.raw.method === "HEAD")) {
      const view = <AppLogoutPage {...{ visit, problem }} action={`${visit.base}/account/app-logout?${query}`} />;
      return html(view, problem && new OAuthError("invalid_request", problem));
    }
    return await leave(services, c.req.raw, { visit, returnTo, caller });
  }

  return [
    page(
      services,
      {
        access: "public",
        atRoot: true,
        method: "GET",
        path: "/oauth/logout",
        summary: "Log out at an app's request (RP-Initiated Logout)",
      },
      ({ c, caller }, visit) => logOutFor(c, visit, { caller, isConfirmed: false }),
    ),
    postAsGet(services, "/oauth/logout"),
    page(
      services,
      { method: "GET", path: "/app-logout", access: "public", summary: "The same as /oauth/logout" },
      ({ c, caller }, visit) => logOutFor(c, visit, { caller, isConfirmed: false }),
    ),
    page(
      services,
      {
        method: "POST",
        path: "/app-logout",
        access: "public",
        repeat: "anew",
        summary: "Confirm a logout that an app asked for",
      },
      ({ c, caller }, visit) => {
        origins.demandTrusted(c.req.raw);
        return logOutFor(c, visit, { caller, isConfirmed: true });
      },
    ),
  ];
}
