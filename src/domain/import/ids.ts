import type { Reading } from "./cell.ts";
import { holdsHash } from "./hashes.ts";

/** Other tables point at an id, so it is kept exactly or refused. */
export function readId(text: string): Reading<string> {
  if (text !== text.trim()) return { problem: "must not start or end with a space" };
  if (!/^[ -~]{1,64}$/.test(text)) return { problem: "must be at most 64 printable ASCII characters" };
  if (holdsHash(text)) return { problem: "looks like a password hash; check the order of the columns" };
  if (/^-?(\d([.,]\d+)?e\+\d+|\d\.\d+e\d+|\d+[.,]0+|\d{1,3}(,\d{3})+)$/i.test(text)) {
    return { problem: "looks like a number that a spreadsheet has reformatted; export the column as text" };
  }
  return { value: text };
}

/** A version 7 UUID (RFC 9562) out of a random one. An index takes rising ids at a fraction of the cost. */
export function timeOrderedId(now: number, randomUuid: string): string {
  const time = now.toString(16).padStart(12, "0");
  return `${time.slice(0, 8)}-${time.slice(8)}-7${randomUuid.slice(15)}`;
}
