import type { Cell } from "../../domain/import/cell.ts";
import type { Problem } from "../../domain/import/findings.ts";

export interface FileRow {
  /** Where the row starts, counting from 1. */
  line: number;
  /** Rows with the same columns should share one array, which is then matched to fields only once. */
  names: readonly string[];
  cells: readonly Cell[];
}

/**
 * The rows of a file in order, a few at a time, with a problem in place of each that cannot be read. If the rest of the
 * file cannot be read either, that problem is the last item. No problem repeats anything from the file.
 */
export type UserFile = AsyncIterable<readonly (FileRow | Problem)[]>;
