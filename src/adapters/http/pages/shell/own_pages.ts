import { withParameters } from "../../../../domain/url.ts";
import type { Services } from "../../routing/services.ts";
import { safeReturnTo } from "./return_to.ts";
import { destinationAt, type Visit } from "./visit.ts";

/** The product's own page for this, if it has one, with the visit's destination in full. */
export function productPage(
  { settings, origins }: Services,
  page: "login" | "signup",
  { request, visit, hint }: { request: Request; visit: Visit; hint?: string },
): string | undefined {
  const [url, returnTo] = [settings.pageUrls[page], safeReturnTo(visit.purpose.returnTo, request, origins)];
  const languages = visit.purpose.languages ?? destinationAt(visit.parts, returnTo ?? "")?.languages;
  return url && withParameters(url, {
    return_to: returnTo && new URL(returnTo, settings.issuer).href,
    login_hint: hint || undefined,
    ui_locales: languages,
  });
}
