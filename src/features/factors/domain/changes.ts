import type { ChangeKind } from "../../../domain/accounts/changes.ts";

export type FactorAuditType = "factors_changed" | "recovery_code_used";

const CHANGED = { audit: "factors_changed", notice: "factors_changed" } as const;

export const FACTOR_CHANGES = {
  appAdded: { ...CHANGED, detail: "authenticator app added" },
  appRemoved: { ...CHANGED, detail: "authenticator app removed" },
  passkeyAdded: { ...CHANGED, detail: "passkey added" },
  passkeyRemoved: { ...CHANGED, detail: "passkey removed" },
  codesRenewed: { ...CHANGED, detail: "new recovery codes" },
  allRemoved: { ...CHANGED, detail: "all removed" },
  recoveryCodeUsed: { audit: "recovery_code_used", notice: "recovery_code_used" },
  manyWrongCodes: { notice: "wrong_codes" },
} as const satisfies Record<string, ChangeKind<FactorAuditType>>;
