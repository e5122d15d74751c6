import type { Header } from "./find_header.ts";
import { dumpCells, readLines } from "./lines.ts";
import { isDecoration } from "./read_table.ts";
import { type FileRows, tableRow } from "./rows.ts";
import { unquoted } from "./spreadsheet_text.ts";
import { Unreadable } from "./unreadable.ts";

/** Undefined unless the table is what psql or mysql prints, which quotes nothing. `head` is the start of `text`. */
export function readShellOutput(text: AsyncIterable<string>, head: string, header: Header): FileRows | undefined {
  const [first, second = ""] = head.slice(header.offset).split("\n", 2);
  if (header.delimiter === "|" && /^[|+]?[-= :]+([+|][-= :]+)+[|+]?\s*$/.test(second)) {
    return readAligned(text, header, first);
  }
  const hasDumpMarks = !header.isInFile || head.includes("\x01") || /(^|\t)(\\[N0]|NULL)(\t|$)/m.test(head);
  if (header.delimiter !== "\t" || first.startsWith('"') || !hasDumpMarks) return undefined;
  const { names } = header;
  return readLines(text, (row, line) => {
    if (line < header.line + Number(header.isInFile) || row.trim() === "\\.") return undefined;
    const cells = dumpCells(row);
    return isDecoration(cells) ? undefined : tableRow(cells, { line, names });
  });
}

function readAligned(text: AsyncIterable<string>, header: Header, headerLine: string): FileRows {
  const isBoxed = headerLine.startsWith("|");
  const cellsOf = (row: string): string[] =>
    (isBoxed ? row.trim().slice(1, -1) : row).split(/(?<=^| )\|(?= |$)/).map((cell) => cell.trim());
  const names = cellsOf(headerLine);
  let [count, isOver] = [0, false];
  return readLines(text, (written, line) => {
    const row = unquoted(written);
    const stated = /^\((\d+) [^()\d]+\)\s*$|^(\d+) rows? in set/.exec(row);
    isOver ||= stated !== null && Number(stated[1] ?? stated[2]) === count;
    // After the count come the time that the query took, and the shell's farewell.
    if (isOver && !row.includes("|")) return undefined;
    if (line <= header.line || /^[\s|+=:-]*$/.test(row)) return undefined;
    const cells = cellsOf(row);
    count++;
    if (!stated && cells.length === names.length) return tableRow(cells, { line, names });
    const cause = stated ? "the count of rows is not that of the lines above" : "a value holds a line break or a |";
    throw new Unreadable(line, `${cause}; export with psql --csv or mysql --batch instead`);
  });
}

const HTPASSWD_NAMES = ["username", "password_hash"];

/** Apache's file of `name:hash` lines. */
export function readHtpasswd(text: AsyncIterable<string>, head: string): FileRows | undefined {
  const lines = head.split("\n", 50).map((line) => unquoted(line.trim())).filter((line) => !/^(#|$)/.test(line));
  // Entries in plain text may come before the first with a hash.
  const hashed = lines.findIndex((line) => /^[^:,;|\t]+:(\$\w+\$|\{S?SHA\}|[./\w]{13}$)/.test(line));
  if (hashed < 0 || !lines.slice(0, hashed).every((line) => /^[^:,;|\t]+:(?!password)\S+$/i.test(line))) {
    return undefined;
  }
  return readLines(text, (written, line) => {
    const row = unquoted(written.trim());
    // A third field is a comment.
    return /^(#|$)/.test(row) ? undefined : tableRow(row.split(":", 2), { line, names: HTPASSWD_NAMES });
  });
}
