import * as z from "zod";
import { page } from "../../../../adapters/http/pages/page.tsx";
import { redirect } from "../../../../adapters/http/pages/shell/html.ts";
import type { PageServices } from "../../../../adapters/http/pages/shell/visit.ts";
import type { Route } from "../../../../adapters/http/routing/route.ts";

const body = z.record(z.string(), z.union([z.string(), z.array(z.string())]));

/** For a page that OpenID Connect lets an app POST to. Another site's POST carries no Lax cookie, and its GET does. */
export function postAsGet(services: PageServices, path: string): Route {
  const spec = {
    method: "POST",
    path,
    atRoot: true,
    access: "public",
    summary: "The same as GET",
    body,
    repeat: "anew",
  } as const;
  return page(services, spec, ({ body }, visit) => {
    const pairs = Object.entries(body).flatMap(([name, values]) => [values].flat().map((value) => [name, value]));
    return redirect(`${visit.base}${path}?${new URLSearchParams(pairs)}`);
  });
}
