import type { ChangeKind } from "../../../domain/accounts/changes.ts";

export type OutsideAuditType = "link_changed";

export const OUTSIDE_CHANGES = {
  linked: { audit: "link_changed", notice: "links_changed" },
  unlinked: { audit: "link_changed", notice: "links_changed" },
  /** Of an account that has never got in, so there is no one to tell. */
  addressCorrected: {},
} as const satisfies Record<string, ChangeKind<OutsideAuditType>>;
