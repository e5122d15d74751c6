import type { Sender } from "../../application/outbox/deliver.ts";
import type { Ports } from "../../application/ports/ports.ts";
import type { Feature } from "../feature.ts";
import { createMailer, MAIL_TIMEOUT_MS } from "./adapters/sending/mailer.ts";
import { BY_MAIL, hasUsedCode } from "./application/code_login.ts";
import type { Mailer, MailPorts } from "./application/ports.ts";
import { mailNotifier } from "./application/queue_mail.ts";
import { sendQueuedMail } from "./application/send_mail.ts";

/** Verifying addresses, resets, invitations and logins by mail, and the notices that changes send. */
export const mail: Feature<MailPorts> = {
  ports: ({ settings, texts }) => ({ mailer: createMailer(settings, texts), takesCodes: settings.mailLogin === "on" }),
  answers: (ports) => ({
    notifier: ports.mailer && mailNotifier(ports),
    wayInLists: [(user) => hasUsedCode(user) ? [{ ...BY_MAIL, isUsable: ports.takesCodes }] : []],
  }),
  senders: (ports) => ({ mail: ports.mailer && mailSender(ports, ports.mailer) }),
  http: () => import("./adapters/http.ts"),
  texts: { en: () => import("./adapters/texts/en.ts"), ko: () => import("./adapters/texts/ko.ts") },
  auditTypes: ["email_verified"],
  commands: () => import("./adapters/commands.ts"),
};

function mailSender(ports: Ports, mailer: Mailer): Sender {
  return {
    // A name that is also someone's address gets two mails.
    timeoutMs: 2 * MAIL_TIMEOUT_MS,
    send: (queued, { tries }) => sendQueuedMail({ ...ports, mailer }, queued, { isRetry: tries > 1 }),
  };
}
