import { paletteOf } from "../../../branding/branding.ts";
import type { Settings } from "../../../settings/settings.ts";
import { accentRules, STYLESHEET } from "./stylesheet.ts";

export interface Asset {
  path: string;
  mediaType: string;
  content: string | Uint8Array<ArrayBuffer>;
  headers?: Record<string, string>;
}

/** The pages work without it. */
const SCRIPT = `
for (const button of document.querySelectorAll("button[data-hide]")) {
  const input = document.getElementById(button.getAttribute("aria-controls"));
  const show = button.textContent;
  const reveal = (shown) => {
    input.type = shown ? "text" : "password";
    button.textContent = shown ? button.dataset.hide : show;
  };
  button.hidden = false;
  button.addEventListener("click", () => reveal(input.type === "password"));
  // A browser remembers what was sent from a text field.
  input.form.addEventListener("submit", () => reveal(false));
}
// A page of an admin's has several forms, and sending one would drop what was typed into another.
const edited = new Set(document.querySelector("main [role=alert]") && document.body.dataset.url
  ? [...document.forms].filter((form) => form.querySelector("[aria-invalid]") && form.elements.shown) : []);
for (const form of document.forms) {
  if (form.elements.shown || form.elements.shownRoles) form.addEventListener("input", () => edited.add(form));
  form.addEventListener("submit", () => edited.delete(form));
}
addEventListener("beforeunload", (event) => edited.size > 0 && event.preventDefault());
for (const link of document.querySelectorAll("a[data-takes-address]")) {
  link.addEventListener("click", () => {
    const [url, typed] = [new URL(link.href), document.querySelector("#email, #username")?.value];
    if (typed?.includes("@")) url.searchParams.set("login_hint", typed);
    link.href = url;
  });
}
document.querySelector("form[data-sends-itself]")?.submit();
// The page stays when its form leads to another program.
for (const note of document.querySelectorAll("[data-once-sent]")) {
  note.closest("form").addEventListener("submit", () => note.hidden = false);
}
// This page answers a form. Reload and Back should show it, not offer to send the form again.
if (document.body.dataset.url) history.replaceState(null, "", document.body.dataset.url);
// Some browsers restore even a no-store page on "back", which after a logout would show the account.
addEventListener("pageshow", (event) => event.persisted && location.reload());
`;

const ICON = `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 32 32">
<rect width="32" height="32" rx="8" fill="#0f766e"/>
<path d="M10 22 22 10" stroke="#fff" stroke-width="6" stroke-linecap="round"/>
<path d="m16 11.5 4.5 4.5" stroke="#0f766e" stroke-width="1.5"/>
</svg>`;

/** Kept in the source, so that they need no build step and no file access wherever Baton runs. */
export const ASSETS = {
  style: { path: "/style.css", mediaType: "text/css", content: STYLESHEET },
  script: { path: "/script.js", mediaType: "text/javascript", content: SCRIPT },
  icon: { path: "/icon.svg", mediaType: "image/svg+xml", content: ICON },
  // Chromium keeps a no-store page for the back button unless a cookie changes after the page was left. A logout
  // changes them too early, so the page that follows it loads this. It needs no JavaScript.
  farewell: {
    path: "/farewell.css",
    mediaType: "text/css",
    content: "",
    headers: { "Cache-Control": "no-store", "Set-Cookie": "baton_left=1; Max-Age=1; Path=/; HttpOnly; SameSite=Lax" },
  },
} satisfies Record<string, Asset>;

export function assetsFor({ accentColor, logo }: Pick<Settings, "accentColor" | "logo">): Asset[] {
  const accented = accentColor && {
    style: { ...ASSETS.style, content: STYLESHEET + accentRules(accentColor) },
    icon: { ...ASSETS.icon, content: ICON.replaceAll("#0f766e", paletteOf(accentColor, "light").accent) },
  };
  // An SVG that is opened by itself could otherwise run scripts on Baton's origin.
  const headers = {
    "Content-Security-Policy": "default-src 'none'; style-src 'unsafe-inline'; img-src data:; sandbox",
  };
  return [...Object.values({ ...ASSETS, ...accented }), ...logo ? [{ ...logo, path: "/logo", headers }] : []];
}
