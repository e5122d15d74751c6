import stringWidth from "string-width";
import { escapeControls } from "../../domain/text.ts";
import { tell } from "./exit.ts";
import { failureJson } from "./failure.ts";

/** A command's result, for scripts and for people. */
export interface Output {
  json: unknown;
  lines: string[];
  /** For standard error, with or without `--json`. */
  notice?: string;
}

type Cell = string | number | null;

let isStdoutTaken = false;

/** Once a result has begun on standard output, a failure must not add a second document to it. */
export function takeStdout(): void {
  isStdoutTaken = true;
}

export function printFailure(error: unknown): void {
  if (!isStdoutTaken) print({ json: failureJson(error), lines: [] }, { json: true });
}

export function print({ json, lines, notice }: Output, options: { json?: boolean }): void {
  takeStdout();
  for (const line of options.json ? [JSON.stringify(json)] : lines) console.log(escapeControls(line));
  if (notice) tell(notice);
}

/** Columns line up by width on a terminal, where a Hangul syllable takes two. */
export function table(header: string[], rows: Cell[][]): string[] {
  const cells = [header, ...rows].map((row) => row.map((cell) => escapeControls(String(cell ?? "-")) || "-"));
  const widths = header.map((_, column) =>
    cells.reduce((widest, row) => Math.max(widest, stringWidth(row[column])), 0)
  );
  return cells.map((row) =>
    row.map((cell, column) => cell + " ".repeat(widths[column] - stringWidth(cell))).join("  ").trimEnd()
  );
}

export function shortTime(isoTime: string): string {
  return isoTime.replace(/\.\d+Z$/, "Z");
}

export function moreLines(nextCursor: string | null): string[] {
  return nextCursor === null ? [] : [`There are more: add --cursor ${nextCursor}`];
}
