import { LRUCache } from "lru-cache";
import type { Settings } from "../../../../adapters/settings/settings.ts";
import type { UserFile, UserRecord } from "../../application/user_file.ts";
import type { Problem } from "../../domain/findings.ts";
import { peek } from "./chunks.ts";
import { decodeFile } from "./decode_file.ts";
import type { DateRules } from "./fields/dates.ts";
import type { HashRules } from "./fields/hashes.ts";
import { findHeader } from "./find_header.ts";
import { flattener } from "./flatten.ts";
import { isAuthelia, notRead, otherFormat } from "./other_formats.ts";
import { jsonShape, readJson } from "./read_json.ts";
import { readHtpasswd, readShellOutput } from "./read_shell_output.ts";
import { isSqlDump, readSqlDump } from "./read_sql_dump.ts";
import { readTable } from "./read_table.ts";
import { type ColumnRules, type Layout, layoutOf } from "./records/columns.ts";
import { roleReader } from "./records/roles.ts";
import { Row } from "./records/row.ts";
import type { FileRow, FileRows } from "./rows.ts";
import { MAX_ROW_BYTES, Unreadable } from "./unreadable.ts";

export interface FileOptions extends ColumnRules, Omit<HashRules, "bcryptCost"> {
  /** As `encodingNamed` gives it. */
  encoding?: string;
  /** The names of the columns, for a table that has none. */
  header?: readonly string[];
  /** The file's name for a role, and Baton's. */
  roleRenames?: ReadonlyMap<string, string>;
  dates?: DateRules;
  verifiedEmails?: boolean;
}

export async function* readUserFile(
  bytes: AsyncIterable<Uint8Array>,
  { roles, bcryptCost, now }: Pick<Settings, "roles" | "bcryptCost"> & { now: number },
  options: FileOptions = {},
): UserFile {
  const readRoles = roleReader({ table: roles, renames: options.roleRenames ?? new Map() });
  const isIdChosen = options.columns?.id !== undefined;
  const rules = { ...options, bcryptCost, readRoles, isIdChosen, dates: { ...options.dates, now } };
  const flatten = flattener(options);
  const layouts = new LRUCache<string, Layout>({ max: 500 });
  let latest: Layout | undefined;
  /** The columns that no row has had so far. */
  let lacking: { line: number; missing: string[] } | undefined;

  function layoutFor({ names, line, system }: FileRow): Layout {
    if (latest?.names === names) return latest;
    const key = names.join("\n");
    latest = layouts.get(key);
    if (latest) return latest;
    const layout = latest = layoutOf(names, withSystemColumns(options, { names, system }), system);
    layouts.set(key, layout);
    lacking = {
      line: lacking?.line ?? line,
      missing: layout.missing.filter((one) => lacking?.missing.includes(one) ?? true),
    };
    return layout;
  }

  function recordOf(row: FileRow): UserRecord | Problem {
    const layout = layoutFor(row);
    return layout.problem
      ? { line: row.line, message: layout.problem }
      : new Row(row.cells, layout, rules).read(row.line);
  }

  for await (const rows of readRows(bytes, options)) {
    yield rows.map((row) => "message" in row ? row : recordOf(flatten(row)));
  }
  if (lacking?.missing.length) yield [{ line: lacking.line, message: lacking.missing.join("; ") }];
}

/** The content decides the format, since a pipe has no name and a name often lies. */
async function* readRows(bytes: AsyncIterable<Uint8Array>, options: FileOptions): FileRows {
  try {
    const { head: chunks, all } = await peek(decodeFile(bytes, options.encoding), MAX_ROW_BYTES + 1);
    const head = chunks.join("");
    if (head.length <= MAX_ROW_BYTES && head.trim() === "") {
      throw new Unreadable(1, "the file is empty; check the command that made it");
    }
    const shape = jsonShape(head);
    if (shape && !otherFormat(head)) return yield* readJson(all, shape, options);
    if (isSqlDump(head)) return yield* readSqlDump(all, options);
    if (/^-\[ RECORD 1 \]/m.test(head)) {
      throw new Unreadable(1, "this is psql's expanded display; export with psql --csv instead");
    }
    if (isAuthelia(head)) return yield* (await import("./read_authelia.ts")).readAuthelia(all);
    const htpasswd = readHtpasswd(all, head);
    if (htpasswd) return yield* htpasswd;
    const header = headerOrFormat(head, options);
    yield* readShellOutput(all, head, header) ?? readTable(all, header);
  } catch (error) {
    if (!(error instanceof Unreadable)) throw error;
    yield [{ line: error.line, message: `${error.message}. Reading stopped here.` }];
  }
}

/** A system's own column for the roles is read as such, unless the operator has said otherwise. */
function withSystemColumns(rules: ColumnRules, { names, system }: Pick<FileRow, "names" | "system">): ColumnRules {
  const roles = system?.rolesColumn;
  const isSpokenFor = [...Object.values(rules.columns ?? {}), ...rules.ignore ?? []].includes(roles ?? "");
  return roles && names.includes(roles) && !isSpokenFor ? { ...rules, columns: { roles, ...rules.columns } } : rules;
}

/** A table's title can look like the start of another format, so one is named only where there is no table. */
function headerOrFormat(head: string, options: FileOptions): ReturnType<typeof findHeader> {
  try {
    return findHeader(head, options);
  } catch (error) {
    const format = error instanceof Unreadable && otherFormat(head);
    throw format ? notRead(format) : error;
  }
}
