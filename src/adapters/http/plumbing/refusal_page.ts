import { html, raw } from "hono/html";
import { BatonError, type ErrorCode } from "../../../domain/errors.ts";
import { directionOf, languageOf } from "../../../domain/language.ts";
import { type Branding, paletteOf } from "../../branding/branding.ts";
import { ENGLISH_REFUSALS, KOREAN_REFUSALS, type RefusalKind } from "../../texts/refusals.ts";
import { wantsPage } from "./browser.ts";
import { errorHeaders, needsLogin, problemResponse, STATUS_OF } from "./problem.ts";

/** A Baton of an earlier release tells its middleware no more than the issuer. */
export type Site = Pick<Branding, "issuer"> & Partial<Branding>;

const KIND_OF: Partial<Record<ErrorCode, RefusalKind>> = {
  forbidden: "forbidden",
  mfa_required: "mfa",
  cross_site_request: "crossSite",
  not_found: "missing",
  method_not_allowed: "missing",
  rate_limited: "limited",
  unavailable: "unavailable",
};

const STYLE = `
:root { color-scheme: light dark; font: 1rem/1.5 system-ui, sans-serif; overflow-wrap: anywhere; word-break: keep-all; }
body { margin: 0; padding: clamp(1.5rem, 15vh, 9rem) 1rem; background: light-dark(#f4f6f6, #0e1413); }
main {
  max-width: 24rem; margin: auto; padding: 1.75rem 1.5rem .75rem; background: light-dark(#fff, #171f1e);
  border: 1px solid light-dark(#dde3e2, #2a3634); border-radius: .875rem;
}
h1 { margin: 0; font-size: 1.5rem; line-height: 1.25; }
header { display: flex; justify-content: center; gap: .6rem; margin-bottom: 1.5rem; font-size: 1.125rem; font-weight: 700; }
a { margin-inline-end: 1rem; }`;

/** A page for a browser that navigates, and problem+json for everyone else. */
export function refusalReply(error: BatonError, request: Request, branding?: Site): Response {
  if (!wantsPage(request)) return problemResponse(error);
  return refusalPage(needsLogin(error) ? "login" : KIND_OF[error.code] ?? "other", { error, request, branding });
}

/** For a browser that was given cookies, and came without them. */
export function lostCookiesPage(request: Request, branding: Site): Response {
  return refusalPage("loop", { error: cookiesLost(), request, branding });
}

export function cookiesLost(): BatonError {
  return new BatonError("invalid_request", "The browser did not bring its cookies back.");
}

/** It needs no other file, since it may be shown at an application's address and while Baton is down. */
function refusalPage(
  kind: RefusalKind,
  { error, request, branding = {} }: { error: BatonError; request: Request; branding?: Partial<Branding> },
): Response {
  const { refusals = { en: ENGLISH_REFUSALS, ko: KOREAN_REFUSALS } } = branding;
  const language = branding.language ?? languageOf(request.headers.get("Accept-Language"), Object.keys(refusals)) ??
    "en";
  const { issuer, productName, appUrl, accentColor } = branding;
  const logo = branding.hasLogo && kind !== "unavailable" && `${issuer}/account/logo`;
  const [light, dark] = (["light", "dark"] as const).map((scheme) =>
    paletteOf(accentColor ?? "#0f766e", scheme).accent
  );
  const text = refusals[language];
  const { title, advice } = text[kind];
  const [path, label] = kind === "login" || kind === "loop" ? ["/login?prompt=login", text.logIn] : ["", text.account];
  const nonce = crypto.randomUUID();
  // deno-fmt-ignore
  const page = html`<!DOCTYPE html><html lang="${language}"${directionOf(language) === "rtl" && raw(' dir="rtl"')}><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1"><title>${title}</title>
<style nonce="${nonce}">${raw(STYLE)} a { color: light-dark(${light}, ${dark}); }</style>
${productName && html`<header>${logo && html`<img src="${logo}" alt="" height="30">`}${productName}</header>`}<main><h1>${title}</h1><p>${advice}</p>
${kind === "other" && html`<p lang="en">${error.message}</p>`}
${issuer && kind !== "unavailable" && html`<p><a href="${issuer}/account${path}">${label}</a>${appUrl && html`<a href="${appUrl}">${productName}</a>`}</p>`}</main></html>`;
  return new Response(String(page), {
    status: STATUS_OF[error.code],
    headers: {
      "Content-Type": "text/html; charset=utf-8",
      "Cache-Control": "no-store",
      "Content-Security-Policy": `default-src 'none'; style-src 'nonce-${nonce}'; img-src ${
        logo || "'none'"
      }; base-uri 'none'; form-action 'none'`,
      "X-Content-Type-Options": "nosniff",
      ...errorHeaders(error),
    },
  });
}
