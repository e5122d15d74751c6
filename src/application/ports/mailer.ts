import type { MailDraft } from "../../domain/mail/queued_mail.ts";

export interface Mailer {
  /** Fails with `Undeliverable` if the server refuses this mail for good. No error holds the link. */
  send(draft: MailDraft): Promise<void>;
}
