/** A value in a file. Numbers and booleans are text as written, so that a long number keeps every digit. */
export type Cell = string | null | readonly Cell[] | { readonly [name: string]: Cell };

/** A cell's meaning, or why it has none. Both texts are worded to follow the field's name. */
export type Reading<Value> = { value: Value; note?: string } | { problem: string };

/** Nothing, or one of the ways in which databases write nothing. */
export function isBlank(cell: Cell): boolean {
  return cell === null || (typeof cell === "string" && /^(null|\\N|)$/i.test(cell.trim()));
}

export function readText<Value>(cell: Cell, read: (text: string) => Reading<Value>): Reading<Value> {
  if (typeof cell === "string") return read(cell);
  return { problem: cell === null ? "is empty or NULL" : "must be one value, not a list or an object" };
}
