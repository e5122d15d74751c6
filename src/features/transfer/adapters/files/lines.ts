import { Buffer } from "node:buffer";
import type { Problem } from "../../domain/findings.ts";
import type { FileRow, FileRows } from "./rows.ts";
import { unquoted } from "./spreadsheet_text.ts";
import { MAX_ROW_BYTES, tooLong } from "./unreadable.ts";

/** Reads a format that has one row on each line. `read` gives nothing for a line that is no row. */
export async function* readLines(
  text: AsyncIterable<string>,
  read: (text: string, line: number) => FileRow | Problem | undefined,
): FileRows {
  let [rest, line] = ["", 0];
  function rowsOf(lines: string[]): (FileRow | Problem)[] {
    return lines.flatMap((one) => {
      if (Buffer.byteLength(one) > MAX_ROW_BYTES) throw tooLong(line + 1);
      return read(one, ++line) ?? [];
    });
  }
  for await (const chunk of text) {
    const lines = (rest + chunk).split("\n");
    rest = lines.pop()!;
    yield rowsOf(lines);
    if (rest.length > MAX_ROW_BYTES) throw tooLong(line + 1);
  }
  yield rowsOf([rest]);
}

const ESCAPES: Record<string, string> = { "\\": "\\", b: "\b", f: "\f", n: "\n", r: "\r", t: "\t", v: "\v", 0: "\0" };

/** The escapes of Postgres's COPY and of `mysql --batch`. */
export function unescaped(cell: string): string {
  return cell.includes("\\") ? cell.replace(/\\([\\bfnrtv0])/g, (_, letter: string) => ESCAPES[letter]) : cell;
}

/** A line of such a dump, in which a quote is only a character. */
export function dumpCells(line: string): string[] {
  return line.split("\t").map((cell) => unescaped(unquoted(cell)));
}
