import type { Sender } from "../../application/outbox/deliver.ts";
import type { Ports } from "../../application/ports/ports.ts";
import type { Feature } from "../feature.ts";
import { mailRoutes } from "./adapters/api/mail_routes.ts";
import { mailPages } from "./adapters/pages/mail_pages.tsx";
import { mailPageParts } from "./adapters/pages/parts.tsx";
import { MAIL_PAGE_TEXT } from "./adapters/pages/text.ts";
import { createMailer, MAIL_TIMEOUT_MS } from "./adapters/sending/mailer.ts";
import type { Mailer, MailPorts } from "./application/ports.ts";
import { mailNotifier } from "./application/queue_mail.ts";
import { sendQueuedMail } from "./application/send_mail.ts";

/** Verifying addresses, resets and invitations by mail, and the notices that changes send. */
export const mail: Feature<MailPorts> = {
  ports: ({ settings, texts }) => ({ mailer: createMailer(settings, texts) }),
  answers: (ports) => ({ notifier: ports.mailer && mailNotifier(ports) }),
  senders: (ports) => ({ mail: ports.mailer && mailSender(ports, ports.mailer) }),
  routes: (services) => [...mailRoutes(services), ...mailPages(services)],
  pages: mailPageParts,
  texts: MAIL_PAGE_TEXT,
  commands: () => import("./adapters/commands.ts"),
};

function mailSender(ports: Ports, mailer: Mailer): Sender {
  return {
    // A name that is also someone's address gets two mails.
    timeoutMs: 2 * MAIL_TIMEOUT_MS,
    send: (queued, { tries }) => sendQueuedMail({ ...ports, mailer }, queued, { isRetry: tries > 1 }),
  };
}
