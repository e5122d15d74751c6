import type { Problem } from "../../domain/transfer/findings.ts";
import type { Cell } from "./fields/cell.ts";

export interface FileRow {
  /** Where the row starts, counting from 1. */
  line: number;
  /** Rows with the same columns should share one array, which is then matched to fields only once. */
  names: readonly string[];
  cells: readonly Cell[];
}

/** What a table or a JSON document holds, before any column has a meaning. */
export type FileRows = AsyncIterable<readonly (FileRow | Problem)[]>;
