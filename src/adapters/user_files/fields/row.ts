import type { UserRecord } from "../../../application/ports/user_file.ts";
import { DEFAULT_ROLE } from "../../../domain/accounts/authorization.ts";
import { NO_PASSWORD } from "../../../domain/accounts/user.ts";
import { usernameProblem } from "../../../domain/accounts/username.ts";
import type { FileRow } from "../rows.ts";
import { type Cell, isBlank, type Reading, readText } from "./cell.ts";
import type { Field, Layout } from "./columns.ts";
import { type DateRules, readDate } from "./dates.ts";
import { holdsHash, readHash } from "./hashes.ts";
import { readId } from "./ids.ts";
import { readClaims, readEmail, readName, readState } from "./profile.ts";
import type { RoleReader } from "./roles.ts";

export interface RowRules {
  /** Of new hashes. */
  bcryptCost: number;
  readRoles: RoleReader;
  dates: DateRules;
}

export function readRow({ line, names, cells }: FileRow, layout: Layout, rules: RowRules): UserRecord {
  const { positions } = layout;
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
  const passwordHash = take(
    "password_hash",
    (cell) =>
      isBlank(cell)
        ? { value: NO_PASSWORD, note: "is empty, so the user has no password" }
        : readText(cell, (text) => readHash(text, rules.bcryptCost)),
  );
  const id = take("id", (cell) => isBlank(cell) ? absent("a new one was made") : readText(cell, readId));
  const roles = take(
    "roles",
    (cell) =>
      isBlank(cell)
        ? absent(`was read as ${DEFAULT_ROLE}`)
        : rules.readRoles(cell, { mayQuote: Boolean(passwordHash) }),
  );
  const enabled = take("enabled", (cell) => isBlank(cell) ? absent("was read as true") : readText(cell, readEnabled));
  const createdAt = take(
    "created_at",
    (cell) => isNoDate(cell) ? absent("was read as now") : readText(cell, (text) => readDate(text, rules.dates)),
  );

  function given<Value>(field: Field, read: (cell: Cell) => Reading<Value>): Value | undefined {
    return take<Value | undefined>(field, (cell) => isBlank(cell) ? { value: undefined } : read(cell));
  }
  const email = given("email", (cell) => readText(cell, readEmail));
  const emailVerified = given("email_verified", (cell) => readText(cell, readEnabled)) === true;
  const name = given(
    "name",
    (cell) => typeof cell === "string" ? readName(cell) : { value: undefined, note: "is not text and was left out" },
  );
  const claims = given("claims", readClaims);
  const profile = {
    ...given("baton_state", readState),
    ...email && { email, emailVerified },
    ...name && { name },
    ...claims && { claims },
  };

  const user = problems.length === 0 && username && passwordHash !== undefined
    ? { id, username, passwordHash, roles, enabled, createdAt, profile }
    : undefined;
  const ignoredColumns = layout.ignored.filter((position) => names[position] !== "" || !isBlank(cells[position]))
    .map((position) => columnLabel(names, position));
  return { line, username, id, user, problems, notes, ignoredColumns };
}

function columnLabel(names: readonly string[], position: number): string {
  const name = names[position];
  return name === "" || name.length > 64 || holdsHash(name) ? `(column ${position + 1})` : name;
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
