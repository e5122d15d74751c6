import * as z from "zod";
import { onwardUrl } from "../../../../adapters/http/pages/enter.tsx";
import { field, page } from "../../../../adapters/http/pages/page.tsx";
import { Flash } from "../../../../adapters/http/pages/shell/flash.ts";
import { html, redirect } from "../../../../adapters/http/pages/shell/html.ts";
import type { PageServices } from "../../../../adapters/http/pages/shell/visit.ts";
import type { Route } from "../../../../adapters/http/routing/route.ts";
import { ownUser } from "../../../../application/accounts/own_user.ts";
import { hasFactor } from "../../../../domain/accounts/stored_factors.ts";
import { plainCode } from "../../domain/factors.ts";
import { CodesGonePage, RecoveryCodesPage } from "./forms.tsx";

/** Recovery codes that have just been made, for the page that follows. */
export function showCodes(
  services: PageServices,
  { request, url }: { request: Request; url: string },
  { userId, codes }: { userId: string; codes: string[] },
): Response {
  return new Flash<string[]>(services).keep(request, redirect(url), { key: `codes ${userId}`, value: codes });
}

export function codesPage(services: PageServices): Route {
  const { ports } = services;
  const flash = new Flash<string[]>(services);
  return page(services, {
    method: "GET",
    access: "user",
    path: "/factors/codes",
    summary: "Show the recovery codes that this browser has just been given",
    query: z.object({ entered: field }),
  }, async ({ c, query, principal }, visit) => {
    const { factors, factors: { recoveryCodeHashes } } = await ownUser(ports, principal);
    const codes = (flash.read(c.req.raw, `codes ${principal.id}`) ?? [])
      .filter((code) => recoveryCodeHashes.includes(ports.crypto.digest(plainCode(code))));
    const onward = query.entered ? onwardUrl(visit) : visit.link("", { notice: codes.length > 0 ? "saved" : "" });
    if (!hasFactor(factors)) return redirect(onward);
    return html(
      codes.length > 0 ? <RecoveryCodesPage {...{ visit, codes, onward }} /> : <CodesGonePage {...{ visit, onward }} />,
    );
  });
}
