import { Buffer } from "node:buffer";
import { badCursor } from "../../domain/page.ts";
import { textProblem } from "../../domain/text.ts";

/** The leading letter keeps a cursor from looking like a flag; the rest needs no escaping in a URL or a shell. */
export function encodeCursor(cursor: string | null): string | null {
  return cursor === null ? null : `c${Buffer.from(cursor).toString("base64url")}`;
}

export function decodeCursor(encoded: string | undefined): string | undefined {
  if (!encoded) return undefined;
  const cursor = Buffer.from(encoded.slice(1), "base64url").toString();
  if (encodeCursor(cursor) === encoded && !textProblem(cursor)) return cursor;
  throw badCursor();
}
