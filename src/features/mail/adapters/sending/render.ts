import { html } from "hono/html";
import { type Branding, paletteOf } from "../../../../adapters/branding/branding.ts";
import type { Mail } from "../../../../adapters/settings/options.ts";
import type { FeatureTexts } from "../../../../adapters/texts/feature_texts.ts";
import type { Language } from "../../../../domain/language.ts";
import type { MailDraft } from "../../domain/queued_mail.ts";
import { MAIL_TEXT, wordingOf } from "./text.ts";

const UNITS = [["day", 86_400_000], ["hour", 3600_000], ["minute", 60_000], ["second", 1000]] as const;

/** Links come from the issuer alone, never from a request. */
export function renderMail(
  { type, to, username = "", link, language: theirs }: MailDraft,
  branding: Branding,
  texts: readonly FeatureTexts[],
): Mail {
  const { productName, issuer, appUrl } = branding;
  const language = branding.language ?? theirs ?? "en";
  const { notYou, lifetime } = MAIL_TEXT[language];
  const { subject, lead, button, closing = notYou } = wordingOf(type, language, texts);
  const url = link && `${issuer}/account/${type === "verify" ? "verify" : "reset"}?token=${link.token}`;
  const opening = lead(productName, username);
  const note = [link && lifetime(spelled(link.lifetimeMs, language)), closing].filter(Boolean).join(" ");
  const { accent, onAccent } = paletteOf(branding.accentColor ?? "#0f766e", "light");
  // deno-fmt-ignore
  const page = html`<!DOCTYPE html><html lang="${language}"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1"><title>${subject(productName)}</title></head>
<body style="margin:0;padding:24px 12px;background:#f4f6f6;color:#16201f;font:16px/1.5 system-ui,sans-serif">
<div style="max-width:440px;margin:auto;padding:24px;background:#fff;border-top:4px solid ${accent};word-break:keep-all;overflow-wrap:anywhere">
<p style="margin-top:0;font-size:18px;font-weight:700">${branding.hasLogo && html`<img src="${issuer}/account/logo" alt="" height="30" style="vertical-align:middle;margin-right:8px">`}${productName}</p>
<p>${opening}</p>
${url && html`<p><a href="${url}" style="display:inline-block;padding:10px 18px;border-radius:8px;background:${accent};color:${onAccent};font-weight:600;text-decoration:none">${button}</a></p>`}
<p style="color:#55625f;font-size:14px">${note}</p>
${appUrl && html`<p style="margin-bottom:0;font-size:14px"><a href="${appUrl}" style="color:${accent}">${productName}</a></p>`}
</div></body></html>`;
  const text = [opening, url && `${button}:\n${url}`, note, [productName, appUrl].filter(Boolean).join("\n")];
  return { to, subject: subject(productName), text: `${text.filter(Boolean).join("\n\n")}\n`, html: String(page) };
}

function spelled(durationMs: number, language: Language): string {
  const [unit, lengthMs] = UNITS.find(([, lengthMs]) => durationMs % lengthMs === 0) ?? UNITS[3];
  return new Intl.NumberFormat(language, { style: "unit", unit, unitDisplay: "long" }).format(
    Math.floor(durationMs / lengthMs),
  );
}
