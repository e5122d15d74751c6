import { LRUCache } from "lru-cache";
import type { Problem } from "../../domain/findings.ts";
import { aliasesOf, columnKey, type Field } from "./fields/names.ts";
import { JsonUsers } from "./json_users.ts";
import { inspector } from "./other_tables.ts";
import type { ColumnRules } from "./records/columns.ts";
import type { FileRow, FileRows } from "./rows.ts";
import { Unreadable } from "./unreadable.ts";

const INVALID = "the JSON is not valid; look for a comment, a comma too many, or an end that is cut off";

/** Undefined if the start of the file is not JSON. In `lines`, reading can go on after a bad one. */
export function jsonShape(start: string): "document" | "lines" | undefined {
  // JSON under a comment or a Markdown fence should be refused as JSON, not as a table without a header.
  const head = start.replace(/^(?:\s*(?:\/[/*]|#|```).*\n)+/, "");
  if (/^\s*\[\s*([{["\]]|$)/.test(head)) return "document";
  if (!/^\s*\{\s*("|\}|$)/.test(head)) return undefined;
  const [first, second = ""] = head.split("\n").map((line) => line.trim()).filter(Boolean);
  const isLines = second
    ? !first.endsWith("[") && (second.startsWith("{") || (first.endsWith("}") && !/^[,}\]]/.test(second)))
    : true;
  return isLines ? "lines" : "document";
}

/** A document with users anywhere in it, or users one after another as in JSON Lines. */
export async function* readJson(
  text: AsyncIterable<string>,
  shape: "document" | "lines",
  rules: ColumnRules,
): FileRows {
  const rows: (FileRow | Problem)[] = [];
  let [line, count, isLineBad] = [1, 0, false];
  const kindOf = keyReader(rules);
  const inspect = inspector(rules);
  const start = (): JsonUsers => new JsonUsers(kindOf, (row) => count += rows.push(row), inspect);
  let users = start();

  function attempt(step: () => void): void {
    try {
      if (!isLineBad) step();
    } catch (error) {
      if (error instanceof Unreadable) throw error;
      if (shape === "document") throw new Unreadable(line, INVALID);
      rows.push({ line, message: INVALID });
      isLineBad = true;
    }
  }

  function endLine(): void {
    if (shape === "lines" && users.isOpen) attempt(() => users.end());
    if (isLineBad) [users, isLineBad] = [start(), false];
    line++;
  }

  try {
    for await (const chunk of text) {
      // The parser knows neither lines nor sizes, so it is fed pieces that end wherever a line or a user can.
      for (const piece of chunk.match(/[^\n}]*[\n}]|[^\n}]+/g) ?? []) {
        attempt(() => users.write(piece, line));
        if (piece.endsWith("\n")) endLine();
      }
      yield rows.splice(0);
    }
    attempt(() => users.end());
    if (count === 0 && users.sample) rows.push(users.sample);
  } finally {
    // The rows before a fault have problems of their own to tell.
    yield rows;
  }
}

function keyReader({ columns = {} }: ColumnRules): (key: string) => "name" | "password" | undefined {
  const keysOf = (...fields: Field[]): string[] =>
    fields.flatMap((
      field,
    ) => [...aliasesOf(field), ...columns[field] ? [columnKey(columns[field].split(".").at(-1)!)] : []]);
  const [names, passwords] = [[...keysOf("username", "email"), "localid"], [...keysOf("password_hash"), "credentials"]];
  const kinds = new LRUCache<string, "name" | "password" | false>({
    max: 1000,
    memoMethod: (key) => names.includes(columnKey(key)) ? "name" : passwords.includes(columnKey(key)) && "password",
  });
  return (key) => kinds.memo(key) || undefined;
}
