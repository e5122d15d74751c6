import { describeError } from "../../../../adapters/log/logger.ts";
import type { Mail } from "../../../../adapters/settings/options.ts";
import { brandingOf, type Settings } from "../../../../adapters/settings/settings.ts";
import type { Texts } from "../../../../adapters/texts/texts.ts";
import { withDeadline } from "../../../../adapters/time/deadline.ts";
import { Undeliverable } from "../../../../domain/outbox/message.ts";
import type { Mailer } from "../../application/ports.ts";
import { renderMail } from "./render.ts";

export const MAIL_TIMEOUT_MS = 30_000;

export type SendMail = (mail: Mail) => unknown;

/** Undefined if nothing is set up to send mail. nodemailer is loaded by the first mail that needs it. */
export function createMailer(settings: Settings, texts: Texts): Mailer | undefined {
  const { smtpUrl, mailDir, mailFrom = { address: "baton@localhost.localdomain" }, sendMail } = settings;
  if (!sendMail && !smtpUrl && !mailDir) return undefined;
  const branding = brandingOf(settings);
  const from = { name: branding.productName, ...mailFrom };
  const transport: SendMail = sendMail ?? (async ({ to, subject, text, html }) => {
    const mail = { to, subject, text, html };
    const { sendBySmtp, saveAsFile } = await import("./nodemailer.ts");
    await (smtpUrl ? sendBySmtp({ ...mail, from }, smtpUrl, settings.issuer) : saveAsFile({ ...mail, from }, mailDir!));
  });
  return {
    async send(draft) {
      try {
        await withDeadline(Promise.resolve(transport(renderMail(draft, settings, await texts()))), MAIL_TIMEOUT_MS);
      } catch (error) {
        // A server may quote what it refuses.
        const message = describeError(error).replace(/bt1\.[\w-]+/g, "(token)").replaceAll(
          draft.code ?? "\0",
          "(code)",
        );
        throw error instanceof Undeliverable ? new Undeliverable(message) : new Error(message);
      }
    },
  };
}
