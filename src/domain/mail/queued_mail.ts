import type { Language } from "../language.ts";

/** Each carries a link that works once. */
export type LinkType = "verify" | "reset" | "invite";
export type NoticeType =
  | "password_changed"
  | "email_change_requested"
  | "email_changed"
  | "factors_changed"
  | "links_changed"
  | "recovery_code_used"
  | "wrong_codes";

/** A mail that is waiting. Its link is made when it is sent, so the outbox holds none and a late mail's is still good. */
export interface QueuedMail {
  type: LinkType | NoticeType;
  to: string;
  userId: string;
  username: string;
  securityVersion: number;
  language: Language | null;
}

/** What a stranger typed. Whose it is, if anyone's, is found out after the reply. */
export interface QueuedResetRequest {
  type: "reset_request";
  name: string;
  language: Language | null;
}

export interface MailDraft {
  type: QueuedMail["type"] | "test";
  to: string;
  language: Language | null;
  /** Absent unless the address is verified or an admin chose it: a stranger may have typed both. */
  username?: string;
  link?: { token: string; lifetimeMs: number };
}
