import type { Context } from "hono";
import { basePath } from "hono/route";
import { canMail } from "../../../application/mail/queue_mail.ts";
import type { Provider } from "../../../application/ports/providers.ts";
import { languageOf } from "../../../domain/language.ts";
import type { Branding } from "../../branding/branding.ts";
import type { Services } from "../services.ts";
import { appRequestOf } from "./app_request.ts";
import { ENGLISH, type Notice, type Text } from "./text/english.ts";
import { KOREAN } from "./text/korean.ts";

/** What every view needs to know about the request that it answers. */
export interface Visit {
  text: Text;
  branding: Branding;
  /** Whether pages may offer what needs mail. */
  canMail: boolean;
  emailRequired: boolean;
  /** The host that passkeys work at, if they can work at all. */
  rpId: string | null;
  providers: readonly Provider[];
  passwordMinLength: number;
  now: number;
  /** A message from the page before. The URL only chooses among fixed ones. */
  notice: string | undefined;
  /** What comes before each of Baton's paths. */
  base: string;
  /** A link to a path under /account. */
  link(path?: string, query?: Record<string, string | undefined>): string;
}

export function visitOf({ settings, ports, branding }: Services, c: Context): Visit {
  const asked = appRequestOf(c.req.raw)?.get("ui_locales")?.replaceAll(" ", ",");
  const language = branding.language ?? languageOf(asked) ?? languageOf(c.req.header("Accept-Language"));
  const text = language === "ko" ? KOREAN : ENGLISH;
  // Where an app mounted the routes, or else the prefix that a proxy strips on the way here.
  const base = basePath(c).replace(/\/$/, "") || new URL(settings.issuer).pathname.replace(/\/$/, "");
  // Not Hono's reader, which is slow on the very queries that this page may be refusing.
  const notice = new URL(c.req.url).searchParams.get("notice") ?? "";
  return {
    text,
    branding,
    canMail: canMail(ports),
    emailRequired: ports.policy.emailRequired,
    rpId: ports.webauthn.rpId,
    providers: ports.providers.all,
    base,
    passwordMinLength: settings.passwordMinLength,
    now: ports.clock.now(),
    notice: Object.hasOwn(text.notices, notice) ? text.notices[notice as Notice] : undefined,
    link(path = "", query = {}) {
      const given = Object.entries(query).filter((entry): entry is [string, string] => Boolean(entry[1]));
      return `${base}/account${path}${given.length > 0 ? `?${new URLSearchParams(given)}` : ""}`;
    },
  };
}
