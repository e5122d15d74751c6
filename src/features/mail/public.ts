// All that the features which send mail of their own may use.

export { MAIL_TIMEOUT_MS } from "./adapters/sending/mailer.ts";
export { recipientLimits, senderLimits } from "./application/mail_limits.ts";
export type { MailPorts } from "./application/ports.ts";
export { confirmOwnAddress } from "./application/verify_email.ts";
