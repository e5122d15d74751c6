import { Buffer } from "node:buffer";
import { parse } from "csv-parse/sync";
import { type ColumnChoices, layoutOf } from "./fields/columns.ts";
import { holdsHash } from "./fields/hashes.ts";
import { MAX_ROW_BYTES, tooLong, Unreadable } from "./unreadable.ts";

const DELIMITERS = [",", ";", "\t", "|"];
const MAX_TITLE_LINES = 50;

export interface Header {
  line: number;
  /** How many characters come before it. */
  offset: number;
  names: string[];
  delimiter: string;
  /** It has spaces beside its delimiters, so those in the rows are layout too. */
  padded: boolean;
}

/** The first line that names the columns needed, under any delimiter. What stands above it is a title. */
export function findHeader(head: string, choices: ColumnChoices): Header {
  let closest = { line: 1, found: 0, problem: `the file has no header: ${layoutOf([], choices).problem}` };
  let offset = 0;
  for (const [index, text] of head.split("\n", MAX_TITLE_LINES + 1).entries()) {
    const line = index + 1;
    if (Buffer.byteLength(text) > MAX_ROW_BYTES) throw tooLong(line);
    // A user, who must not be passed over as part of a title.
    if (holdsHash(text)) break;
    for (const delimiter of DELIMITERS) {
      const names = cellsOf(text, delimiter).map((name) => name.trim());
      const { problem, positions } = layoutOf(names, choices);
      const padded = text.includes(`${delimiter} `) || text.includes(` ${delimiter}`);
      if (!problem) return { line, offset, names, delimiter, padded };
      const found = Object.keys(positions).length;
      if (found > closest.found) closest = { line, found, problem };
    }
    offset += text.length + 1;
  }
  throw new Unreadable(closest.line, closest.problem);
}

function cellsOf(text: string, delimiter: string): string[] {
  try {
    return parse(text, { delimiter, relax_quotes: true, trim: delimiter !== "\t" })[0] ?? [];
  } catch {
    return [];
  }
}
