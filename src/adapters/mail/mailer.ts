import type { Mailer } from "../../application/ports/mailer.ts";
import { Undeliverable } from "../../domain/outbox/message.ts";
import type { Branding } from "../branding/branding.ts";
import { describeError } from "../log/logger.ts";
import type { Mail } from "../settings/options.ts";
import type { Settings } from "../settings/settings.ts";
import { withDeadline } from "../time/deadline.ts";
import { renderMail } from "./render.ts";

export const MAIL_TIMEOUT_MS = 30_000;

export type SendMail = (mail: Mail) => unknown;

/** Undefined if nothing is set up to send mail. nodemailer is loaded by the first mail that needs it. */
export function createMailer(settings: Settings, branding: Branding): Mailer | undefined {
  const { smtpUrl, mailDir, mailFrom = { address: "baton@localhost.localdomain" }, sendMail } = settings;
  if (!sendMail && !smtpUrl && !mailDir) return undefined;
  const from = { name: branding.productName, ...mailFrom };
  const transport: SendMail = sendMail ?? (async (mail) => {
    const { sendBySmtp, saveAsFile } = await import("./nodemailer.ts");
    await (smtpUrl ? sendBySmtp({ ...mail, from }, smtpUrl) : saveAsFile({ ...mail, from }, mailDir!));
  });
  return {
    async send(draft) {
      try {
        await withDeadline(Promise.resolve(transport(renderMail(draft, branding))), MAIL_TIMEOUT_MS);
      } catch (error) {
        // A server may quote what it refuses.
        const message = describeError(error).replace(/bt1\.[\w-]+/g, "(token)");
        throw error instanceof Undeliverable ? new Undeliverable(message) : new Error(message);
      }
    },
  };
}
