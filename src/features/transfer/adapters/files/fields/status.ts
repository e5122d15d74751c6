import { type Cell, isBlank, isUnset, type Reading, readText, readTruth, readTruthOrTime } from "./cell.ts";
import { type DateRules, readDate } from "./dates.ts";
import type { Flag } from "./names.ts";

const ON = /^(active|activated|enabled|approved|confirmed|verified|ok|normal)$/i;
const OFF = /^(inactive|disabled|deactivated|banned|blocked|locked|suspended|deleted|archived|frozen|closed|pending)$/i;

/** Whether this column lets the user log in. */
export function readStatus(cell: Cell, flag: Flag, rules: DateRules & { now: number }): Reading<boolean> {
  if (flag === "enabled since") return readTruthOrTime(cell);
  if (flag === "enabled") {
    if (isBlank(cell)) return { value: true, note: "is empty and was read as true" };
    return readText(
      cell,
      (text) => ON.test(text.trim()) || OFF.test(text.trim()) ? { value: ON.test(text.trim()) } : readTruth(text),
    );
  }
  const barred = flag === "disabled" ? readTruthOrTime(cell) : readIsAhead(cell, rules);
  if ("problem" in barred) return barred;
  const isTimed = barred.value && flag === "disabled until";
  return {
    value: !barred.value,
    note: isTimed ? "is still ahead, so the user is disabled until an admin enables them" : undefined,
  };
}

/** Whether a time has yet to come. Systems write "for ever" as the last year that they can. */
export function readIsAhead(cell: Cell, rules: DateRules & { now: number }): Reading<boolean> {
  if (isUnset(cell)) return { value: false };
  return readText(cell, (text) => {
    if (/^\s*(-infinity|0001-)/i.test(text)) return { value: false };
    if (/^\s*infinity|(^|[/. ])9999\b|^\s*295846\d/i.test(text)) return { value: true };
    const reading = readDate(text, rules);
    return "problem" in reading ? reading : { value: reading.value > rules.now };
  });
}
