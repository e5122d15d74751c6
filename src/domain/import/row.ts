import { DEFAULT_ROLE } from "../authorization.ts";
import { newUser, type User } from "../user.ts";
import { usernameProblem } from "../username.ts";
import { type Cell, isBlank, type Reading, readText } from "./cell.ts";
import type { Field, Layout } from "./columns.ts";
import { type DateRules, readDate } from "./dates.ts";
import { type HashRules, holdsHash, readHash } from "./hashes.ts";
import { readRoles, type RoleRules } from "./roles.ts";

export interface RowRules {
  hashes: HashRules;
  roles: RoleRules;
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
        : readRoles(cell, rules.roles, { mayQuote: passwordHash !== undefined }),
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
  return problem ? { problem } : { value: text.trim() };
}

/** Other tables point at an id, so it is kept exactly or refused. */
function readId(text: string): Reading<string> {
  if (text !== text.trim()) return { problem: "must not start or end with a space" };
  if (!/^[ -~]{1,64}$/.test(text)) return { problem: "must be at most 64 printable ASCII characters" };
  if (holdsHash(text)) return { problem: "looks like a password hash; check the order of the columns" };
  if (/^-?(\d([.,]\d+)?e\+\d+|\d\.\d+e\d+|\d+[.,]0+|\d{1,3}(,\d{3})+)$/i.test(text)) {
    return { problem: "looks like a number that a spreadsheet has reformatted; export the column as text" };
  }
  return { value: text };
}

function readEnabled(text: string): Reading<boolean> {
  if (/^(1|true|t|yes|y|on)$/i.test(text.trim())) return { value: true };
  if (/^(0|false|f|no|n|off)$/i.test(text.trim())) return { value: false };
  return { problem: "must be true or false (also 1/0, t/f, y/n, yes/no, on/off)" };
}
