import type { UserFile } from "../../application/ports/user_file.ts";
import type { ColumnChoices } from "../../domain/import/columns.ts";
import { peek } from "./chunks.ts";
import { decodeFile } from "./decode_file.ts";
import { findHeader } from "./find_header.ts";
import { jsonShape, readJson } from "./read_json.ts";
import { readTable } from "./read_table.ts";
import { MAX_ROW_BYTES, Unreadable } from "./unreadable.ts";

export interface FileOptions {
  /** As `encodingNamed` gives it. */
  encoding?: string;
  columns?: ColumnChoices;
}

/** The content decides the format, since a pipe has no name and a name often lies. */
export async function* readUserFile(bytes: AsyncIterable<Uint8Array>, options: FileOptions = {}): UserFile {
  try {
    const { head, all } = await peek(decodeFile(bytes, options.encoding), MAX_ROW_BYTES + 1);
    const start = head.join("");
    if (start.length <= MAX_ROW_BYTES && start.trim() === "") throw new Unreadable(1, "the file is empty");
    const shape = jsonShape(start);
    yield* shape ? readJson(all, shape) : readTable(all, findHeader(start, options.columns ?? {}));
  } catch (error) {
    if (!(error instanceof Unreadable)) throw error;
    yield [{ line: error.line, message: `${error.message}. Reading stopped here.` }];
  }
}
