import { isMap, isScalar, LineCounter, type Node, parseDocument, visit } from "yaml";
import type { Cell } from "./fields/cell.ts";
import { notRead } from "./other_formats.ts";
import type { FileRows } from "./rows.ts";
import type { System } from "./systems/system.ts";
import { MAX_ROW_BYTES, tooLong, Unreadable } from "./unreadable.ts";

const AUTHELIA: System = { name: "Authelia", marks: [], rolesColumn: "groups" };

/** It is read whole. This is room for more than ten thousand users. */
const MAX_FILE_BYTES = 4 * 2 ** 20;
/** Each is looked up from the top of the file. */
const MAX_ALIASES = 1000;

/** Authelia's users_database.yml: under `users`, a map from each username to its fields. */
export async function* readAuthelia(chunks: AsyncIterable<string>): FileRows {
  const lineCounter = new LineCounter();
  const lineOf = (node: unknown): number => lineCounter.linePos((node as Node | null)?.range?.[0] ?? 0).line;
  // All values are text, so that a user called 007 or no keeps that name. The import itself finds a repeated one.
  const options = { lineCounter, schema: "failsafe", merge: true, uniqueKeys: false, prettyErrors: false } as const;
  const document = parseDocument(await wholeText(chunks), options);
  const [fault] = document.errors;
  if (fault) {
    throw new Unreadable(
      lineCounter.linePos(fault.pos[0]).line,
      "the YAML is not valid; look at its indentation and quotes",
    );
  }

  let aliases = 0;
  visit(document, {
    Alias(_, node) {
      if (++aliases > MAX_ALIASES) {
        throw new Unreadable(lineOf(node), `the YAML has more than the limit of ${MAX_ALIASES} aliases`);
      }
    },
    Scalar(key, node) {
      if (key !== "key" && node.type === "PLAIN" && /^(~|null)$/i.test(String(node.value))) node.value = "";
    },
  });

  const lists = isMap(document.contents) ? document.contents.items.filter(({ key }) => String(key) === "users") : [];
  if (lists.length > 1) {
    throw new Unreadable(lineOf(lists[1].key), "users is there twice; put them all under the first");
  }
  const users = lists[0]?.value;
  if (!isMap(users)) throw notRead("YAML");
  yield users.items.map(({ key, value }) => {
    const line = lineOf(key);
    if (!isScalar(key) || !isMap(value)) {
      return { line, message: "a user must be a name, with its password and other fields under it" };
    }
    try {
      const fields: Record<string, Cell> = value.toJS(document);
      // To Authelia, an empty list is the same as none.
      if (Array.isArray(fields.groups) && fields.groups.length === 0) delete fields.groups;
      if (JSON.stringify(fields).length > MAX_ROW_BYTES) return { line, message: tooLong(line).message };
      return {
        line,
        system: AUTHELIA,
        names: ["username", ...Object.keys(fields)],
        cells: [String(key.value), ...Object.values(fields)],
      };
    } catch {
      return { line, message: "an alias of this user is unknown, or stands for too much" };
    }
  });
}

async function wholeText(chunks: AsyncIterable<string>): Promise<string> {
  let text = "";
  for await (const chunk of chunks) {
    if ((text += chunk).length <= MAX_FILE_BYTES) continue;
    throw new Unreadable(
      1,
      `the YAML is over the limit of ${MAX_FILE_BYTES / 2 ** 20} MiB; split it, and import each part`,
    );
  }
  const lines = text.split("\n");
  const deep = lines.findIndex((line) => /^[ -]{257}/.test(line));
  if (deep >= 0) throw new Unreadable(deep + 1, "the YAML is indented by more than the limit of 256 characters");
  const nested = lines.findIndex((line) => /[[{]{257}/.test(line.replaceAll(" ", "")));
  if (nested >= 0) throw new Unreadable(nested + 1, "the YAML is nested deeper than the limit of 256 levels");
  return text;
}
