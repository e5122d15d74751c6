import { aboutItem } from "../../domain/errors.ts";
import { decodeText } from "../encodings/decode_text.ts";

interface Kind {
  format: string;
  /** That writes such a file. */
  command: string;
  /** That holds the list, and what one of its items is called. */
  member: string;
  noun: string;
}

/** Reads a JSON export of version 1. A refusal of an item says which it is. */
export function readExport<Item>(
  bytes: Uint8Array,
  { format, command, member, noun }: Kind,
  read: (item: unknown) => Item,
): Item[] {
  const file = parseJson(decodeText(bytes));
  const items = file?.[member];
  if (file?.format !== format || !Array.isArray(items)) throw new Error(`This is not a file from: ${command}`);
  if (typeof file.version !== "number") throw new Error("The file's version must be a number.");
  if (file.version !== 1) throw new Error("This file is from a later Baton. Import it with that one.");
  return items.map((item: unknown, index) => {
    try {
      return read(item);
    } catch (error) {
      throw aboutItem(error, noun, index);
    }
  });
}

/** A parser's own message would quote the file. */
function parseJson(content: string | null): Record<string, unknown> | null {
  if (content === null) throw new Error("The file is not UTF-8 or UTF-16 text.");
  try {
    return JSON.parse(content);
  } catch {
    throw new Error("The file is not valid JSON. It may have been cut off or edited; export it again.");
  }
}
