import type { Problem } from "../../domain/findings.ts";
import type { Cell } from "./fields/cell.ts";
import { fromCell } from "./spreadsheet_text.ts";
import type { System } from "./systems/system.ts";

export interface FileRow {
  /** Where the row starts, counting from 1. */
  line: number;
  /** Rows with the same columns should share one array, which is then matched to fields only once. */
  names: readonly string[];
  cells: readonly Cell[];
  /** Where the format alone tells whose export it is. */
  system?: System;
}

/** What a table or a JSON document holds, before any column has a meaning. */
export type FileRows = AsyncIterable<readonly (FileRow | Problem)[]>;

/** The row of a table, if it has a cell for each column. Spreadsheets add and drop empty ones at the end. */
export function tableRow(cells: readonly string[], { line, names }: Omit<FileRow, "cells">): FileRow | Problem {
  const surplus = cells.length > names.length ? cells.slice(names.length) : names.slice(cells.length);
  if (surplus.some((text) => text.trim() !== "")) {
    const hint = cells.length > names.length
      ? "quote a value that holds the delimiter"
      : "look for a line break in a value";
    return { line, message: `the header has ${names.length} columns, and this row ${cells.length}; ${hint}` };
  }
  return { line, names, cells: names.map((_, position) => fromCell(cells[position] ?? "")) };
}
