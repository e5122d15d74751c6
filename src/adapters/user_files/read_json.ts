import { Buffer } from "node:buffer";
import type { Problem } from "../../domain/transfer/findings.ts";
import type { Cell } from "./fields/cell.ts";
import { JsonRecords } from "./json_records.ts";
import type { FileRow, FileRows } from "./rows.ts";
import { MAX_ROW_BYTES, tooLong, Unreadable } from "./unreadable.ts";

export interface JsonShape {
  /** How many lists and objects enclose each user. */
  depth: number;
  /** A user ends with their line, so reading can go on after a bad one. */
  oneALine: boolean;
}

const INVALID = "the JSON is not valid; look for a comment, a comma too many, or an end that is cut off";

/** Undefined if the start of the file is not JSON. */
export function jsonShape(start: string): JsonShape | undefined {
  // JSON under a comment or a Markdown fence should be refused as JSON, not as a table without a header.
  const head = start.replace(/^(?:\s*(?:\/[/*]|#|```).*\n)+/, "");
  if (/^\s*\[\s*([{["\]]|$)/.test(head)) return { depth: 1, oneALine: false };
  if (/^\s*\{\s*"(users|data|rows)"\s*:\s*\[/i.test(head)) return { depth: 2, oneALine: false };
  if (!head.trimStart().startsWith("{")) return undefined;
  const [first, second = "{"] = head.split("\n").map((line) => line.trim()).filter(Boolean);
  return { depth: 0, oneALine: second.startsWith("{") || (first.endsWith("}") && !second.startsWith("}")) };
}

/** A list of users, an object around such a list, or users one after another as in JSON Lines. */
export async function* readJson(text: AsyncIterable<string>, { depth, oneALine }: JsonShape): FileRows {
  const rows: (FileRow | Problem)[] = [];
  let [line, rowLine, rowBytes] = [1, 1, 0];
  let lastNames: string[] = [];
  let records = new JsonRecords(depth, onRecord);
  let isLineBad = false;

  function onRecord(value: Cell, names: string[]): void {
    if (names.length !== lastNames.length || names.some((name, at) => name !== lastNames[at])) lastNames = names;
    const cells = names.map((name) => (value as Record<string, Cell>)[name]);
    rows.push(
      names.length > 0
        ? { line: rowLine, names: lastNames, cells }
        : { line: rowLine, message: "a user must be a JSON object with a username and a password_hash" },
    );
    rowBytes = 0;
  }

  function attempt(step: () => void): void {
    try {
      if (!isLineBad) step();
    } catch {
      if (!oneALine) throw new Unreadable(line, INVALID);
      rows.push({ line, message: INVALID });
      isLineBad = true;
    }
  }

  function endLine(): void {
    if (oneALine && records.isInRecord) attempt(() => records.end());
    if (isLineBad) [records, isLineBad] = [new JsonRecords(depth, onRecord), false];
    if (!records.isInRecord) rowBytes = 0;
    line++;
  }

  try {
    for await (const chunk of text) {
      // The parser knows neither lines nor sizes, so it is fed pieces that end wherever a line or a user can.
      for (const piece of chunk.match(/[^\n}]*[\n}]|[^\n}]+/g) ?? []) {
        if (!records.isInRecord) rowLine = line;
        rowBytes += Buffer.byteLength(piece);
        if (rowBytes > MAX_ROW_BYTES) throw tooLong(rowLine);
        attempt(() => records.write(piece));
        if (piece.endsWith("\n")) endLine();
      }
      yield rows.splice(0);
    }
    attempt(() => records.end());
  } finally {
    // The rows before a fault have problems of their own to tell.
    yield rows;
  }
}
