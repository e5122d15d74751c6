import { stringify } from "csv-stringify/sync";
import type { User } from "../../domain/accounts/user.ts";
import { isoTime } from "../json/records.ts";
import type { Field } from "./fields/columns.ts";
import { toCell } from "./spreadsheet_text.ts";

export interface ExportFormat {
  header: string;
  rows(users: readonly User[]): string;
}

const COLUMNS: Field[] = ["id", "username", "password_hash", "roles", "enabled", "created_at"];

export const EXPORT_FORMATS: Record<"jsonl" | "csv", ExportFormat> = {
  jsonl: { header: "", rows: (users) => users.map((user) => `${JSON.stringify(fieldsOf(user))}\n`).join("") },
  csv: { header: stringify([COLUMNS]), rows: (users) => stringify(users.map(cellsOf), { quoted_match: /[;|]/ }) },
};

function fieldsOf(user: User): Record<Field, string | boolean | readonly string[]> {
  const { id, username, passwordHash, roles, enabled, createdAt } = user;
  return { id, username, password_hash: passwordHash, roles, enabled, created_at: isoTime(createdAt) };
}

function cellsOf(user: User): string[] {
  // An empty cell would come back as the default role.
  const fields = { ...fieldsOf(user), roles: user.roles.join(",") || "[]" };
  return COLUMNS.map((column) => toCell(String(fields[column])));
}
