import { Buffer } from "node:buffer";
import { parse } from "csv-parse/sync";
import { holdsHash } from "./fields/hashes.ts";
import { columnKey } from "./fields/names.ts";
import { type ColumnRules, layoutOf } from "./records/columns.ts";
import { unquoted } from "./spreadsheet_text.ts";
import { FIREBASE_COLUMNS } from "./systems/firebase.ts";
import { MAX_ROW_BYTES, tooLong, Unreadable } from "./unreadable.ts";

const DELIMITERS = [",", ";", "\t", "|"];
const MAX_TITLE_LINES = 50;

export interface Header {
  /** Of the first row, or of the header if that is in the file. */
  line: number;
  /** How many characters come before that line. */
  offset: number;
  isInFile: boolean;
  names: readonly string[];
  delimiter: string;
  /** It has spaces beside its delimiters, so those in the rows are layout too. */
  padded: boolean;
}

/** The first line that names the columns needed, under any delimiter. What stands above it is a title. */
export function findHeader(head: string, rules: ColumnRules & { header?: readonly string[] }): Header {
  const problem = "the file has no header; name its columns in order, as in --header id,username,password_hash. " +
    "If it is not a table with commas, semicolons, tabs or | between its cells, export it as CSV or JSON";
  let closest = { line: 1, found: 0, problem };
  let offset = 0;
  for (const [index, text] of head.split("\n", MAX_TITLE_LINES + 1).entries()) {
    const line = index + 1;
    if (Buffer.byteLength(text) > MAX_ROW_BYTES) throw tooLong(line);
    for (const delimiter of DELIMITERS) {
      const cells = cellsOf(text, delimiter).map((name) => name.trim());
      const padded = text.includes(`${delimiter} `) || text.includes(` ${delimiter}`);
      const given = givenNames(cells, rules.header);
      const names = given ?? cells;
      const { problem, missing, positions } = layoutOf(withNested(names, rules), rules);
      const fault = [problem ?? [], missing].flat().join("; ");
      if (given && fault) throw new Unreadable(line, `${fault}, among those that --header names`);
      const isInFile = !given || cells.every((cell, at) => columnKey(cell) === columnKey(given[at] ?? ""));
      if (given || (!fault && !rules.header && !holdsHash(text))) {
        const start = isInFile ? { line, offset } : firstRow(head.slice(0, offset), delimiter);
        return { ...start, isInFile, names, delimiter, padded };
      }
      const found = holdsHash(text) ? 0 : Object.keys(positions).length;
      if (found > closest.found && !rules.header) closest = { line, found, problem: fault };
    }
    // A user, who must not be passed over as part of a title.
    if (holdsHash(text)) break;
    offset += text.length + 1;
  }
  if (rules.header) {
    throw new Unreadable(1, `the first row does not have the ${rules.header.length} columns that --header names`);
  }
  throw new Unreadable(closest.line, closest.problem);
}

/** With no header to end a title, a line of three values is a user, however odd. `above` has whole lines. */
function firstRow(above: string, delimiter: string): Pick<Header, "line" | "offset"> {
  const lines = above.split("\n").slice(0, -1);
  const found = lines.findIndex((text) => text.split(delimiter).filter((cell) => cell.trim()).length >= 3);
  const title = found < 0 ? lines : lines.slice(0, found);
  return { line: title.length + 1, offset: title.reduce((sum, text) => sum + text.length + 1, 0) };
}

/** The names for a row that is no header. */
function givenNames(cells: string[], header: readonly string[] | undefined): readonly string[] | undefined {
  const filled = cells.findLastIndex(Boolean) + 1;
  if (header) return filled > 0 && filled <= header.length && cells.length >= header.length ? header : undefined;
  const isFirebase = cells.length >= 26 && /^(true|false)$/i.test(cells[2]) && /^[\d.E+]*$/.test(cells[23]);
  return isFirebase ? FIREBASE_COLUMNS.slice(0, cells.length) : undefined;
}

/** A dotted path that the operator names may lead into a column of JSON. */
function withNested(names: readonly string[], { columns = {} }: ColumnRules): readonly string[] {
  const isInside = (path: string): boolean => names.some((name) => columnKey(path).startsWith(`${columnKey(name)}.`));
  return [...names, ...Object.values(columns).filter(isInside)];
}

function cellsOf(text: string, delimiter: string): string[] {
  try {
    if (delimiter === "\t" && !text.startsWith('"')) return text.split(delimiter).map(unquoted);
    return parse(text, { delimiter, relax_quotes: true, trim: delimiter !== "\t" })[0] ?? [];
  } catch {
    return [];
  }
}
