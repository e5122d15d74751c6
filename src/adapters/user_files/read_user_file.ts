import type { UserFile, UserRecord } from "../../application/ports/user_file.ts";
import type { Problem } from "../../domain/transfer/findings.ts";
import type { Settings } from "../settings/settings.ts";
import { peek } from "./chunks.ts";
import { decodeFile } from "./decode_file.ts";
import { type ColumnChoices, type Layout, layoutOf } from "./fields/columns.ts";
import type { DateRules } from "./fields/dates.ts";
import { roleReader } from "./fields/roles.ts";
import { readRow } from "./fields/row.ts";
import { findHeader } from "./find_header.ts";
import { jsonShape, readJson } from "./read_json.ts";
import { readTable } from "./read_table.ts";
import type { FileRow, FileRows } from "./rows.ts";
import { MAX_ROW_BYTES, Unreadable } from "./unreadable.ts";

export interface FileOptions {
  /** As `encodingNamed` gives it. */
  encoding?: string;
  columns?: ColumnChoices;
  /** The file's name for a role, and Baton's. */
  roleRenames?: ReadonlyMap<string, string>;
  dates?: DateRules;
}

export async function* readUserFile(
  bytes: AsyncIterable<Uint8Array>,
  { roles, bcryptCost }: Pick<Settings, "roles" | "bcryptCost">,
  options: FileOptions = {},
): UserFile {
  const { columns = {}, roleRenames: renames = new Map(), dates = {} } = options;
  const rules = { bcryptCost, dates, readRoles: roleReader({ table: roles, renames }) };
  const layouts = new WeakMap<readonly string[], Layout>();

  function recordOf(row: FileRow): UserRecord | Problem {
    let layout = layouts.get(row.names);
    if (!layout) layouts.set(row.names, layout = layoutOf(row.names, columns));
    return layout.problem ? { line: row.line, message: layout.problem } : readRow(row, layout, rules);
  }

  for await (const rows of readRows(bytes, options)) yield rows.map((row) => "message" in row ? row : recordOf(row));
}

/** The content decides the format, since a pipe has no name and a name often lies. */
async function* readRows(bytes: AsyncIterable<Uint8Array>, options: FileOptions): FileRows {
  try {
    const { head, all } = await peek(decodeFile(bytes, options.encoding), MAX_ROW_BYTES + 1);
    const start = head.join("");
    if (start.length <= MAX_ROW_BYTES && start.trim() === "") throw new Unreadable(1, "the file is empty");
    const shape = jsonShape(start);
    yield* shape ? readJson(all, shape) : readTable(all, findHeader(start, options.columns ?? {}));
  } catch (error) {
    if (!(error instanceof Unreadable)) throw error;
    yield [{ line: error.line, message: `${error.message}. Reading stopped here.` }];
  }
}
