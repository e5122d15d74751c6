import { LRUCache } from "lru-cache";
import { type Cell, jsonIn, type Members, membersOf, textOf } from "./fields/cell.ts";
import { ADMINS_DATA, columnKey, USERS_DATA } from "./fields/names.ts";
import type { ColumnRules } from "./records/columns.ts";
import type { FileRow } from "./rows.ts";

/** mongoexport's wrappers for ids, dates and large numbers. */
const WRAPPED = /^\$(oid|date|numberLong|numberInt|uuid)$/;
const KEPT_WHOLE = /^(claims|baton_?state|roles?|authorit(y|ies))$/i;

/** Turns nested objects into columns with dotted names. So it does with JSON text, where that is wanted. */
export function flattener({ columns = {} }: ColumnRules): (row: FileRow) => FileRow {
  const chosen = Object.values(columns).map(columnKey);
  const opened = new LRUCache<string, boolean>({
    max: 1000,
    memoMethod(name) {
      const prefix = `${columnKey(name)}.`;
      return ADMINS_DATA.test(prefix) || USERS_DATA.test(prefix) || chosen.some((key) => key.startsWith(prefix));
    },
  });

  function innerOf(name: string, cell: Cell): Members | undefined {
    if (columns.claims !== undefined && columnKey(columns.claims) === columnKey(name)) return undefined;
    if (typeof cell === "string") {
      return cell[0] === "{" && opened.memo(name) ? jsonIn(cell) as Members | undefined : undefined;
    }
    if (Array.isArray(cell) && /^(user)?attributes$/i.test(name)) return pairsIn(cell);
    const isWhole = cell === null || Array.isArray(cell) || KEPT_WHOLE.test(name.slice(name.lastIndexOf(".") + 1));
    return isWhole ? undefined : cell as Members;
  }

  return (row) => {
    if (!row.cells.some((cell) => typeof cell === "string" ? cell[0] === "{" : cell !== null)) return row;
    const [names, cells]: [string[], Cell[]] = [[], []];
    function add(name: string, cell: Cell, depth: number): void {
      const inner = depth < 8 ? innerOf(name, cell) : undefined;
      const keys = inner ? Object.keys(inner) : [];
      for (const key of keys) {
        const member = inner![key];
        const value = typeof member === "object" ? member : String(member);
        add(keys.length === 1 && WRAPPED.test(key) ? name : `${name}.${key}`, value, depth + 1);
      }
      if (keys.length > 0) return;
      names.push(name);
      cells.push(cell);
    }
    row.names.forEach((name, position) => add(name, row.cells[position], 0));
    return { ...row, names, cells };
  };
}

/** Cognito's `[{"Name": "email", "Value": "..."}]`. */
function pairsIn(items: readonly Cell[]): Members | undefined {
  const pairs = items.map(membersOf).map(({ Name, Value = null }) => [textOf(Name), Value] as const);
  return pairs.every(([name]) => name) ? Object.fromEntries(pairs) : undefined;
}
