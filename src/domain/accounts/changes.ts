import type { AuditType } from "../audit/event.ts";
import type { UserChange } from "./user.ts";

/** What follows from a kind of change. A feature has a table of its own, with its own types of audit record. */
export interface ChangeKind<FeatureType extends string = never> {
  readonly audit?: AuditType | FeatureType;
  /** For that record, unless the change gives one. */
  readonly detail?: string;
  /** The owner hears, at the address that they had, of whatever could take the account from them. */
  readonly notice?: string;
}

export const CHANGES = {
  /** Nothing that the owner or an auditor has to hear of, such as a counter, a consent or a set-up that is only begun. */
  bookkeeping: {},
  profileEdited: { audit: "user_updated" },
  addressRequested: { audit: "user_updated", notice: "email_change_requested" },
  addressReplaced: { audit: "user_updated", notice: "email_changed" },
  rolesSet: { audit: "roles_changed" },
  enabled: { audit: "user_enabled" },
  disabled: { audit: "user_disabled" },
  unlocked: { audit: "user_unlocked" },
  deleted: { audit: "user_deleted", notice: "account_deleted" },
  passwordChanged: { audit: "password_changed", notice: "password_changed" },
  passwordRemoved: { audit: "password_changed", detail: "removed", notice: "password_removed" },
  passwordReset: { audit: "password_reset", notice: "password_changed" },
  resetLinkIssued: { audit: "password_reset_issued" },
  sessionsEnded: { audit: "session_revoked", detail: "all sessions" },
} as const satisfies Record<string, ChangeKind>;

/** A change says what it is. Nothing is guessed from what differs. */
export interface Change {
  readonly kind: ChangeKind<string>;
  readonly set: UserChange;
  readonly detail?: string;
  readonly link?: AddressLink;
  /** If it removes a way in: the browser whose sessions stay all the same. */
  readonly keptBrowserId?: string;
  /** Ids for the revocation log. */
  readonly revoked?: readonly string[];
  /** An app whose grants from this user end. */
  readonly endedClientId?: string;
}

/** A link to be sent, which proves the address and, as an invitation, also sets the first password. */
export interface AddressLink {
  readonly type: "verify" | "invite";
  readonly to: string;
  /** It has been counted against the limits on mail already, so it is sure to be sent. */
  readonly isCounted?: boolean;
}
