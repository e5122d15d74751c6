/** A value in a file. Numbers and booleans are text as written, so that a long number keeps every digit. */
export type Cell = string | null | readonly Cell[] | Members;
export type Members = { readonly [name: string]: Cell };

/** A cell's meaning, or why it has none. Both texts are worded to follow the field's name. */
export type Reading<Value> = { value: Value; note?: string } | { problem: string };

/** Nothing, or one of the ways in which databases write nothing. */
export function isBlank(cell: Cell): boolean {
  return cell === null || cell === "" || (typeof cell === "string" && /^(null|\\N|)$/i.test(cell.trim()));
}

/** Blank, false, an empty list, or the time that MySQL, Go and .NET write for none. */
export function isUnset(cell: Cell): boolean {
  if (isBlank(cell)) return true;
  if (typeof cell === "object") return Object.keys(cell!).length === 0;
  // What comes out of JSON text has booleans and numbers.
  const text = String(cell).trim();
  return truthOf(text) === false || /^(\[\]|\{\}|(0000-00-00|0001-01-01).*)$/.test(text);
}

export function readText<Value>(cell: Cell, read: (text: string) => Reading<Value>): Reading<Value> {
  if (typeof cell === "string") return read(cell);
  return { problem: cell === null ? "is empty or NULL" : "must be one value, not a list or an object" };
}

/** MySQL prints a bit as a byte, which `--batch` may escape, or in hex. */
export function truthOf(text: string): boolean | undefined {
  const word = text.trim();
  if (word === "\x01" || /^(1|true|t|yes|y|on|0x01|b'1')$/i.test(word)) return true;
  if (/^(0|false|f|no|n|off|\\0|\0|0x00|b'0')$/i.test(word)) return false;
}

export function readTruth(text: string): Reading<boolean> {
  const value = truthOf(text);
  return value === undefined
    ? { problem: "must be true or false (also 1/0, t/f, y/n, yes/no, on/off); change it in the export" }
    : { value };
}

/** A column that holds either a truth value or the time at which it became true. */
export function readTruthOrTime(cell: Cell): Reading<boolean> {
  if (isUnset(cell)) return { value: false };
  return readText(cell, (text) => /\d.*\d.*\d/.test(text) ? { value: true } : readTruth(text));
}

/** The cell itself, or what its text says as JSON. Undefined if that is not JSON. */
export function jsonIn(cell: Cell): Cell | undefined {
  try {
    return typeof cell === "string" ? JSON.parse(cell) : cell;
  } catch {
    return undefined;
  }
}

/** Empty unless the cell is an object, or JSON text for one. */
export function membersOf(cell: Cell | undefined): Members {
  const value = jsonIn(cell ?? null);
  return typeof value === "object" && value !== null && !Array.isArray(value) ? value as Members : {};
}

export function itemsOf(cell: Cell | undefined): readonly Cell[] {
  const value = jsonIn(cell ?? null);
  return Array.isArray(value) ? value : [];
}

/** Empty for a list, an object or nothing. */
export function textOf(cell: Cell | undefined): string {
  return cell === undefined || typeof cell === "object" || isBlank(cell) ? "" : String(cell).trim();
}
