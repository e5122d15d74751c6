export type AppAuditType = "app_login" | "client_changed" | "app_refused";
