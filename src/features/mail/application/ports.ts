import type { MailDraft } from "../domain/queued_mail.ts";

export interface Mailer {
  /** Fails with `Undeliverable` if the server refuses this mail for good. No error holds the link. */
  send(draft: MailDraft): Promise<void>;
}

export interface MailPorts {
  /** Undefined if nothing is set up to send mail. */
  mailer: Mailer | undefined;
  /** BATON_MAIL_LOGIN. */
  takesCodes: boolean;
}
