import type { Members } from "./fields/cell.ts";
import { columnKey } from "./fields/names.ts";
import { shellWord, suspicionOf } from "./fields/suspicions.ts";
import type { ColumnRules } from "./records/columns.ts";

const MAX_TABLES = 1000;

/** Takes an item of a list, with the list's name unless the item is a user. Gives a problem once for each table. */
export type Inspector = (item: Members, list: string | undefined) => string | undefined;

/** A JSON dump may keep its users' roles, bans or second factors in other tables, which Baton does not join. */
export function inspector({ ignore = [] }: ColumnRules): Inspector {
  const seen = new Set(ignore.map(columnKey));
  return (item, list) => {
    const isModel = typeof item.model === "string" && item.fields !== undefined;
    const table = isModel ? item.model as string : (item.userId ?? item.user_id ?? item.UserId) && list;
    if (!table || seen.size > MAX_TABLES || seen.has(columnKey(table))) return undefined;
    seen.add(columnKey(table));
    const suspicion = suspicionOf(table);
    // Django's groups and permissions are counted with each user.
    if (!suspicion || (isModel && suspicion !== "a second factor")) return undefined;
    const word = shellWord(table);
    return `the table ${word} looks like ${suspicion}; join it to the users in the export, or set it aside with --ignore ${word}`;
  };
}
