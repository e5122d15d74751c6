import type { User } from "../../../domain/accounts/user.ts";
import type { Caller, LinkPurpose } from "../../../domain/caller.ts";
import type { Language } from "../../../domain/language.ts";

/** Each carries a link that works once. `claim` is a reset that verifies too, for an account that cannot log in yet. */
export type LinkType = "verify" | "reset" | "invite" | "claim";
/** A mail that is waiting. Its link is made when it is sent, so the outbox holds none and a late mail's is still good. */
export interface QueuedMail {
  /** A `LinkType`, or the notice that a change names. */
  type: string;
  to: string;
  userId: string;
  username: string;
  securityVersion: number;
  language: Language | null;
  purpose?: LinkPurpose;
  /** Of an invitation. */
  sender?: Pick<Caller, "actor" | "actorId" | "address">;
  /** See `AddressLink`. */
  isCounted?: boolean;
}

/** What a stranger typed. Whose it is, if anyone's, is found out after the reply. */
export interface QueuedResetRequest {
  type: "reset_request";
  name: string;
  language: Language | null;
  purpose?: LinkPurpose;
}

/** A signup that waits for its address to be confirmed. */
export interface PendingSignup extends Pick<User, "passwordHash" | "name" | "termsAcceptedAt" | "language"> {
  userId: string;
  email: string;
  browserMark?: string;
  network: string | null;
}

/** Whether the address has an account is found out after the reply. */
export interface QueuedSignup {
  type: "signup_request";
  signup: PendingSignup;
  purpose?: LinkPurpose;
}

/** With no recipient it is dropped. It is queued all the same, so that the reply takes as long. */
export interface QueuedCode {
  type: "code";
  to: string | null;
  code: string;
  expiresAt: number;
  userId?: string;
  language: Language | null;
}

export interface MailDraft {
  type: string;
  to: string;
  language: Language | null;
  user: Pick<User, "id" | "username" | "name"> | null;
  /** Of its link. */
  token?: string;
  code?: string;
  lifetimeMs?: number;
  /** What a stranger may have typed, each under the name of its label in this mail's texts. */
  quotes?: Readonly<Record<string, string>>;
  /** Of the API keys that a new password has left in force. */
  keyNames?: string[];
  purpose?: LinkPurpose;
}

export const VERIFY_LIFETIME_MS = 24 * 3600_000;
