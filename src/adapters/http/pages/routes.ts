import { type Route, route } from "../routing/route.ts";
import { accountPages } from "./account_pages.ts";
import { adminPages } from "./admin_pages.tsx";
import { adminUserPages } from "./admin_user_pages.tsx";
import { loginPages } from "./login_pages.tsx";
import { logoutPages } from "./logout_pages.tsx";
import { page } from "./page.tsx";
import { resetPages } from "./reset_pages.tsx";
import { sessionPages } from "./session_pages.ts";
import { type Asset, assetsFor } from "./shell/assets.ts";
import { redirect } from "./shell/html.ts";
import { type PageServices, visitOf } from "./shell/visit.ts";
import { signupPages } from "./signup_pages.tsx";

export function pageRoutes(services: PageServices): Route[] {
  return [
    slashRoute(services),
    ...loginPages(services),
    ...signupPages(services),
    ...resetPages(services),
    ...logoutPages(services),
    ...accountPages(services),
    ...sessionPages(services),
    ...adminPages(services),
    ...adminUserPages(services),
    ...[...assetsFor(services.settings), ...services.parts.flatMap(({ scripts = [] }) => scripts)].map(assetRoute),
  ];
}

export function homeRoute(services: PageServices): Route {
  return route(
    { method: "GET", path: "/", access: "public", summary: "Redirects to the account page", reply: { status: 303 } },
    async ({ c }) => redirect((await visitOf(services, c)).link()),
  );
}

/** People type the pages' addresses, and some add a slash. */
export function slashRoute(services: PageServices): Route {
  return page(
    services,
    { method: "GET", path: "/", access: "public", summary: "Redirects to the same without the slash" },
    (_, { here }) => redirect(here.replace(/\/(?=\?|$)/, "")),
  );
}

function assetRoute({ path, mediaType, content, ...asset }: Asset): Route {
  const headers = {
    "Content-Type": typeof content === "string" ? `${mediaType}; charset=utf-8` : mediaType,
    "Cache-Control": "public, max-age=3600",
    "X-Content-Type-Options": "nosniff",
    ...asset.headers,
  };
  return route(
    {
      method: "GET",
      path: `/account${path}`,
      access: "public",
      summary: "A file of the pages",
      reply: { status: 200, mediaType },
      quiet: true,
    },
    () => new Response(content, { headers }),
  );
}
