import { stringify } from "csv-stringify/sync";
import { isoTime } from "../../../../adapters/json/records.ts";
import type { User } from "../../../../domain/accounts/user.ts";
import type { Field } from "./fields/names.ts";
import { stateOf } from "./fields/profile.ts";
import { toCell } from "./spreadsheet_text.ts";

export interface ExportFormat {
  header: string;
  rows(users: readonly User[]): string;
}

const COLUMNS: Field[] = [
  "id",
  "username",
  "password_hash",
  "roles",
  "enabled",
  "created_at",
  "email",
  "email_verified",
  "name",
  "claims",
  "baton_state",
];

export const EXPORT_FORMATS: Record<"jsonl" | "csv", ExportFormat> = {
  jsonl: { header: "", rows: (users) => users.map((user) => `${JSON.stringify(fieldsOf(user))}\n`).join("") },
  csv: { header: stringify([COLUMNS]), rows: (users) => stringify(users.map(cellsOf), { quoted_match: /[;|]/ }) },
};

/** What is not set is left out. */
function fieldsOf(user: User): Partial<Record<Field, string | boolean | object>> {
  const { id, username, passwordHash, roles, enabled, createdAt, email, emailVerified, name } = user;
  const [claims, state] = [user.claims, stateOf(user)].map((object) =>
    Object.keys(object).length > 0 ? object : undefined
  );
  return {
    ...{ id, username, password_hash: passwordHash, roles, enabled, created_at: isoTime(createdAt) },
    ...email && { email, email_verified: emailVerified },
    ...{ name: name ?? undefined, claims, baton_state: state },
  };
}

function cellsOf(user: User): string[] {
  // An empty cell would come back as the default role.
  const fields = { ...fieldsOf(user), roles: user.roles.join(",") || "[]" };
  return COLUMNS.map((column) => fields[column] ?? "").map((value) =>
    toCell(typeof value === "object" ? JSON.stringify(value) : String(value))
  );
}
