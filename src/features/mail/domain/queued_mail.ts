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

export interface MailDraft {
  type: string;
  to: string;
  language: Language | null;
  /** Absent unless the address is verified or an admin chose it: a stranger may have typed both. */
  username?: string;
  link?: { token: string; lifetimeMs: number };
}
