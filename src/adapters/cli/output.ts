import stringWidth from "string-width";
import { escapeControls } from "../../domain/text.ts";

/** A command's result, for scripts and for people. */
export interface Output {
  json: unknown;
  lines: string[];
}

type Cell = string | number | null;

export function print({ json, lines }: Output, options: { json: boolean }): void {
  for (const line of options.json ? [JSON.stringify(json)] : lines) console.log(escapeControls(line));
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
