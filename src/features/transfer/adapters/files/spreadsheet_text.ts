// A spreadsheet runs a cell that starts with one of these signs as a formula, and databases write NULL for no value.
// An apostrophe in front keeps either as text. Text that already looks guarded gets one more, so nothing is lost.
const NEEDS_GUARD = /^'*([=+\-@＝＋－＠]|(NULL|\\N)$)/;

export function toCell(text: string): string {
  return NEEDS_GUARD.test(text) ? `'${text}` : text;
}

export function fromCell(cell: string): string | null {
  if (cell === "NULL" || cell === "\\N") return null;
  return cell.startsWith("'") && NEEDS_GUARD.test(cell) ? cell.slice(1) : cell;
}

/** For formats that quote nothing. A spreadsheet that saves one again wraps the cells that hold a quote or a comma. */
export function unquoted(cell: string): string {
  return /^"([^"]|"")*"$/.test(cell) && /[",;]/.test(cell.slice(1, -1))
    ? cell.slice(1, -1).replaceAll('""', '"')
    : cell;
}
