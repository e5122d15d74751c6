import type { ChangeKind } from "../../../domain/accounts/changes.ts";

export type MailAuditType = "email_verified";

export const MAIL_CHANGES = {
  addressVerified: { audit: "email_verified" },
  /** The link was for an address that takes another's place. */
  addressMoved: { audit: "email_verified", notice: "email_changed" },
} as const satisfies Record<string, ChangeKind<MailAuditType>>;
