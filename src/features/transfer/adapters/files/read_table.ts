import { Buffer } from "node:buffer";
import { CsvError, parse } from "csv-parse";
import type { Problem } from "../../domain/findings.ts";
import { countLineEnds } from "./chunks.ts";
import { holdsHash } from "./fields/hashes.ts";
import type { Header } from "./find_header.ts";
import { unescaped } from "./lines.ts";
import { type FileRow, type FileRows, tableRow } from "./rows.ts";
import { MAX_ROW_BYTES, tooLong, Unreadable } from "./unreadable.ts";

/** CSV or TSV. `text` is the whole file, with its title and header. */
export async function* readTable(text: AsyncIterable<string>, header: Header): FileRows {
  const rows: (FileRow | Problem)[] = [];
  let [toSkip, fedBytes] = [header.offset, 0];
  let last = { nextLine: header.line, bytes: 0, emptyLines: 0 };
  const parser = parse({
    delimiter: header.delimiter,
    record_delimiter: "\n",
    trim: header.padded && header.delimiter !== "\t",
    // A tab-separated dump quotes nothing, so its text and JSON columns have bare quotes.
    relax_quotes: true,
    relax_column_count: true,
    skip_empty_lines: true,
    on_record(cells: string[], { bytes, empty_lines: emptyLines }): null {
      const line = nextLine();
      if (pendingBytes(bytes) > MAX_ROW_BYTES + "\n".length) throw tooLong(line);
      last = { nextLine: cells.reduce((sum, cell) => sum + countLineEnds(cell), line + 1), bytes, emptyLines };
      if ((line !== header.line || !header.isInFile) && !isDecoration(cells)) rows.push(toRow(cells, line, header));
      return null;
    },
  });
  // Errors arrive through the callbacks below; unheard, the event would end the process.
  parser.on("error", () => {});

  function nextLine(): number {
    return last.nextLine + parser.info.empty_lines - last.emptyLines;
  }

  function pendingBytes(upTo: number): number {
    return upTo - last.bytes - (parser.info.empty_lines - last.emptyLines);
  }

  async function* feed(chunk: Buffer | null): FileRows {
    const error = await new Promise((resolve) => chunk ? parser.write(chunk, resolve) : parser.end(resolve));
    yield rows.splice(0);
    if (error instanceof CsvError) {
      throw new Unreadable(
        nextLine(),
        "a quote is not closed, or text follows it; double the quotes inside a value, and quote it whole",
      );
    }
    if (error) throw error;
    fedBytes += chunk?.length ?? 0;
    // The parser looks a few bytes ahead, so a row at the limit may not have been handed over yet.
    if (pendingBytes(fedBytes) > MAX_ROW_BYTES + 16) throw tooLong(nextLine());
  }

  for await (const chunk of text) {
    if (chunk.length > toSkip) yield* feed(Buffer.from(chunk.slice(toSkip)));
    toSkip = Math.max(0, toSkip - chunk.length);
  }
  yield* feed(null);
}

/** A blank row, the rule under a header, or a database shell's count of rows. */
export function isDecoration(cells: readonly string[]): boolean {
  return cells.every((cell) => /^[\s+=:-]*$|^\s*\(\d+ [^()\d]+\)\s*$/.test(cell));
}

function toRow(cells: string[], line: number, { names, delimiter }: Header): FileRow | Problem {
  if (
    cells.some((cell, position) => cell.includes("\n") && joinsRows(cell, { position, count: names.length, delimiter }))
  ) {
    return {
      line,
      message:
        "a quote that is not closed takes in the users on the next lines; remove it, or double it and quote the value",
    };
  }
  const plain = delimiter === "\t" ? cells.map((cell) => /^[{[]/.test(cell) ? cell : unescaped(cell)) : cells;
  return tableRow(plain, { line, names });
}

/** Between two stray quotes lie the rest of one row and the start of another. */
function joinsRows(
  cell: string,
  { position, count, delimiter }: { position: number; count: number; delimiter: string },
): boolean {
  const widths = cell.split("\n").map((line) => line.split(delimiter).length);
  return holdsHash(cell) || (widths[0] === count - position && widths.at(-1) === position + 1);
}
