import { readFileSync } from "node:fs";
import { decodeText } from "../encodings/decode_text.ts";
import { BadValue } from "./parsers.ts";

/** The value in the file that a `NAME_FILE` names. No message repeats the path: it may be the secret, misplaced. */
export function readSettingFile(path: string): string {
  const text = decodeText(bytesOf(path))?.replace(/\r\n?/g, "\n").trim();
  if (text === undefined || text.includes("\0")) throw new BadValue("names a file that is not UTF-8 text");
  // Taken as unset, a mount that came up empty would switch to SQLite or to a generated secret.
  if (text === "") throw new BadValue("names an empty file");
  // URL parsers drop line breaks, and would join the lines.
  if (/^[\w+]+:\/\/.*\n/.test(text)) throw new BadValue("names a file of several lines; it must hold the URL alone");
  return text;
}

const REASONS: Record<string, string> = {
  ENOENT: "there is no such file",
  EACCES: "this user has no permission",
  EISDIR: "it is a directory",
};

function bytesOf(path: string): Uint8Array {
  try {
    return readFileSync(path);
  } catch (error) {
    const { code, name } = error as Error & { code?: string };
    throw new BadValue(`names a file that cannot be read: ${REASONS[code ?? ""] ?? code ?? name}`);
  }
}
