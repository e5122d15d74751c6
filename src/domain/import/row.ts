import { DEFAULT_ROLE } from "../authorization.ts";
import { newUser, type User } from "../user.ts";
import { usernameProblem } from "../username.ts";
import { type Cell, isBlank, type Reading, readText } from "./cell.ts";
import type { Field, Layout } from "./columns.ts";
import { type DateRules, readDate } from "./dates.ts";
import { type HashRules, readHash } from "./hashes.ts";
import { readId } from "./ids.ts";
import type { RoleReader } from "./roles.ts";

export interface RowRules {
  hashes: HashRules;
  readRoles: RoleReader;
  dates: DateRules;
  now: number;
  newId(): string;
}

export interface RowReading {
  /** These two are given where valid, even if the rest is not, so that one run finds every collision too. */
  username?: string;
  id?: string;
  /** Only if there is no problem. */
  user?: User;
  problems: string[];
  /** What had to be assumed. */
  notes: string[];
}

export function readRow(cells: readonly Cell[], { positions }: Layout, rules: RowRules): RowReading {
  const problems: string[] = [];
  const notes: string[] = [];

  function take<Value>(field: Field, read: (cell: Cell) => Reading<Value>): Value | undefined {
    const position = positions[field];
    if (position === undefined) return undefined;
    const reading = read(cells[position]);
    if ("problem" in reading) return void problems.push(`${field} ${reading.problem}`);
    if (reading.note) notes.push(`${field} ${reading.note}`);
    return reading.value;
  }

  const username = take("username", (cell) => readText(cell, readUsername));
  const passwordHash = take("password_hash", (cell) => readText(cell, (text) => readHash(text, rules.hashes)));
  const id = take("id", (cell) => isBlank(cell) ? absent("a new one was made") : readText(cell, readId));
  const roles = take(
    "roles",
    (cell) =>
      isBlank(cell)
        ? absent(`was read as ${DEFAULT_ROLE}`)
        : rules.readRoles(cell, { mayQuote: passwordHash !== undefined }),
  ) ?? [DEFAULT_ROLE];
  const enabled = take("enabled", (cell) => isBlank(cell) ? absent("was read as true") : readText(cell, readEnabled));
  const createdAt = take(
    "created_at",
    (cell) => isNoDate(cell) ? absent("was read as now") : readText(cell, (text) => readDate(text, rules.dates)),
  );

  const user = problems.length === 0 && username && passwordHash
    ? newUser({ id: id ?? rules.newId(), username, passwordHash, roles, enabled, createdAt }, rules.now)
    : undefined;
  return { username, id, user, problems, notes };
}

function absent(outcome: string): Reading<undefined> {
  return { value: undefined, note: `is empty and ${outcome}` };
}

/** MySQL writes a date of zeros for none. */
function isNoDate(cell: Cell): boolean {
  return isBlank(cell) || (typeof cell === "string" && cell.startsWith("0000-00-00"));
}

function readUsername(text: string): Reading<string> {
  const problem = text.trim() === "" ? "is empty or NULL" : usernameProblem(text);
  if (problem) return { problem };
  // What becomes of a phone number. It is a valid name all the same, and refusing it could block a restore.
  const isRounded = /^\d\.\d+E\+\d+$/.test(text.trim());
  return { value: text.trim(), note: isRounded ? "looks like a number that a spreadsheet has rounded" : undefined };
}

function readEnabled(text: string): Reading<boolean> {
  if (/^(1|true|t|yes|y|on)$/i.test(text.trim())) return { value: true };
  if (/^(0|false|f|no|n|off)$/i.test(text.trim())) return { value: false };
  return { problem: "must be true or false (also 1/0, t/f, y/n, yes/no, on/off)" };
}
