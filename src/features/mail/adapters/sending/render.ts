import { html } from "hono/html";
import { paletteOf } from "../../../../adapters/branding/branding.ts";
import type { Mail } from "../../../../adapters/settings/options.ts";
import { brandingOf, type Settings } from "../../../../adapters/settings/settings.ts";
import type { Values } from "../../../../adapters/texts/catalogue.ts";
import type { Phrasebook } from "../../../../adapters/texts/phrasebook.ts";
import { spellDuration, spellKeys } from "../../../../adapters/texts/text.ts";
import { directionOf, languageOf } from "../../../../domain/language.ts";
import { withParameters } from "../../../../domain/url.ts";
import type { MailDraft } from "../../domain/queued_mail.ts";
import { mailText } from "../texts/text.ts";

interface Wording {
  subject: string | ((values: Values) => string);
  lead: string | ((values: Values) => string);
  button?: string;
  /** By default, what to do if this was not the owner. */
  closing?: string;
  labels?: Record<string, string>;
}

/** Fails for a notice of a later release, or of a feature that is gone, which another instance may be able to word. */
export function renderMail(draft: MailDraft, settings: Settings, phrasebook: Phrasebook): Mail {
  const { type, to, user, code, lifetimeMs, quotes } = draft;
  const branding = brandingOf(settings);
  const { productName, issuer, appUrl } = branding;
  const language = branding.language ?? languageOf(draft.language, settings.languages) ?? "en";
  const words = phrasebook.of(language);
  const { mails } = words as unknown as { mails: Record<string, Wording> };
  if (!Object.hasOwn(mails, type)) throw new Error(`this Baton has no text for a mail of the type ${type}`);

  const { notYou, lifetime, codeLifetime } = mailText({ text: words });
  const { button, closing = notYou } = mails[type];
  // The wording of a mail to an address that is not verified has no {name}: a stranger may have typed both.
  const name = settings.loginBy === "email" ? to : user?.username ?? "";
  const [subject, opening] = [mails[type].subject, mails[type].lead].map((one) =>
    typeof one === "string" ? one : one({ product: productName, name })
  );
  const url = linkOf(draft, settings);
  const quoted = Object.entries(quotes ?? {}).map(([name, text]) => [mails[type].labels?.[name], `“${defused(text)}”`]);
  const time = lifetimeMs && spellDuration(words, lifetimeMs);
  const note = [time && (code ? codeLifetime : lifetime)({ time }), spellKeys(words, draft.keyNames), closing].filter(
    Boolean,
  ).join(" ");
  const { accent, onAccent } = paletteOf(branding.accentColor ?? "#0f766e", "light");
  // deno-fmt-ignore
  const page = html`<!DOCTYPE html><html lang="${language}"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1"><title>${subject}</title></head>
<body style="margin:0;padding:24px 12px;background:#f4f6f6;color:#16201f;font:16px/1.5 system-ui,sans-serif">
<div dir="${directionOf(language)}" style="max-width:440px;margin:auto;padding:24px;background:#fff;border-top:4px solid ${accent};word-break:keep-all;overflow-wrap:anywhere">
<p style="margin-top:0;font-size:18px;font-weight:700">${branding.hasLogo && html`<img src="${issuer}/account/logo" alt="" height="30" style="vertical-align:middle;margin-inline-end:8px">`}${productName}</p>
<p>${opening}</p>
${quoted.map(([label, text]) => html`<p style="margin:0;padding:4px 12px;border-inline-start:3px solid #c5cfcd;color:#55625f">${label}: <bdi>${text}</bdi></p>`)}
${code && html`<p style="font:700 32px/1.2 ui-monospace,monospace;letter-spacing:.15em">${code}</p>`}
${url && html`<p><a href="${url}" style="display:inline-block;padding:10px 18px;border-radius:8px;background:${accent};color:${onAccent};font-weight:600;text-decoration:none">${button}</a></p>`}
<p style="color:#55625f;font-size:14px">${note}</p>
${appUrl && html`<p style="margin-bottom:0;font-size:14px"><a href="${appUrl}" style="color:${accent}">${productName}</a></p>`}
</div></body></html>`;
  const text = [
    opening,
    quoted.map(([label, text]) => `> ${label}: ${text}`).join("\n"),
    code,
    url && `${button}:\n${url}`,
    note,
    [productName, appUrl].filter(Boolean).join("\n"),
  ];
  return {
    to,
    subject,
    text: `${text.filter(Boolean).join("\n\n")}\n`,
    html: String(page),
    type,
    language,
    user: userOf(draft),
    ...url && { link: url },
    ...code && { code },
    ...quotes && { quotes },
  };
}

/** So that no mail program makes a web link of it, and it cannot close its own quotation marks. An address stays whole. */
function defused(text: string): string {
  return text.normalize("NFKC").replace(/["“”„]/g, "'").replace(
    /\S+/g,
    (word) =>
      /^\(?[\w+-][\w.+-]*@[\w.-]+\)?$/.test(word) && !/^\(?www\./i.test(word)
        ? word
        : word.replace(/:(?=.)|[.。](?=.*[\p{L}\p{N}])/gu, "[$&]"),
  );
}

/** It comes from the settings alone, never from a request. Baton's own pages look the destination up by the token. */
function linkOf({ type, token, purpose }: MailDraft, { issuer, pageUrls }: Settings): string | undefined {
  const returnTo = purpose?.returnTo && new URL(purpose.returnTo, issuer).href;
  if (type === "account_exists") return withParameters(`${issuer}/account/login`, { return_to: returnTo });
  if (!token) return undefined;
  const page = type === "verify" || type === "join" ? type : "reset";
  const own = pageUrls[type === "invite" ? "invitation" : page];
  if (own) return withParameters(own, { token, return_to: returnTo });
  return `${issuer}/account/${page}?token=${token}`;
}

/** A stranger may have typed the names that go with an address that is not verified, so a template has to ask for those. */
function userOf({ type, to, user }: MailDraft): Mail["user"] {
  const enumerable = type !== "verify" && type !== "claim";
  return user && Object.defineProperties({ id: user.id, email: to }, {
    username: { value: user.username, enumerable },
    name: { value: user.name, enumerable },
  }) as Mail["user"];
}
