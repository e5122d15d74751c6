export type TransferAuditType = "users_imported" | "users_exported";
