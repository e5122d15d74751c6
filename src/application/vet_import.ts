import { isBlank } from "../domain/import/cell.ts";
import { type ColumnChoices, type Layout, layoutOf } from "../domain/import/columns.ts";
import type { Findings } from "../domain/import/findings.ts";
import { FirstLines } from "../domain/import/first_lines.ts";
import { holdsHash } from "../domain/import/hashes.ts";
import { readRow, type RowRules } from "../domain/import/row.ts";
import type { User } from "../domain/user.ts";
import { usernameKey } from "../domain/username.ts";
import type { FileRow, UserFile } from "./ports/user_file.ts";
import { IMPORT_BATCH_SIZE } from "./ports/user_imports.ts";

/** What a row asks for: its name and id, where valid and not asked for before, and a user if all of it is sound. */
export interface Claim {
  line: number;
  key?: string;
  id?: string;
  user?: User;
}

export interface VetRules extends RowRules {
  columns: ColumnChoices;
}

/** Checks all that can be checked without the store, and gives the claims in batches. */
export async function* vetImport(file: UserFile, rules: VetRules, findings: Findings): AsyncGenerator<Claim[]> {
  const [keys, ids] = [new FirstLines(), new FirstLines()];
  const layouts = new WeakMap<readonly string[], Layout>();

  function vet(row: FileRow): Claim {
    const { line, names } = row;
    let layout = layouts.get(names);
    if (!layout) layouts.set(names, layout = layoutOf(names, rules.columns));
    if (layout.problem) {
      findings.problem(line, layout.problem);
      return { line };
    }
    const { username, id, user, problems, notes } = readRow(row.cells, layout, rules);
    const key = username && usernameKey(username);
    const [keyLine, idLine] = [key && keys.claim(key, line), id && ids.claim(id, line)];
    // Only a row that is otherwise sound is quoted: in any other, the name could be a password.
    const subject = user ? `username ${username}` : "username";
    if (keyLine) problems.push(`${subject} is the same as on line ${keyLine}, ignoring case, width and composition`);
    if (idLine) problems.push(`id is the same as on line ${idLine}`);
    for (const problem of problems) findings.problem(line, problem);
    for (const note of notes) findings.note(line, note);
    for (const position of layout.ignored) {
      if (names[position] !== "" || !isBlank(row.cells[position])) findings.ignoreColumn(columnLabel(names, position));
    }
    return {
      line,
      key: keyLine ? undefined : key,
      id: idLine ? undefined : id,
      user: problems.length === 0 ? user : undefined,
    };
  }

  let batch: Claim[] = [];
  for await (const rows of file) {
    for (const row of rows) {
      if ("message" in row) findings.problem(row.line, row.message);
      else if (batch.push(vet(row)) === IMPORT_BATCH_SIZE) {
        yield batch;
        batch = [];
      }
    }
  }
  if (batch.length > 0) yield batch;
}

function columnLabel(names: readonly string[], position: number): string {
  const name = names[position];
  return name === "" || name.length > 64 || holdsHash(name) ? `(column ${position + 1})` : name;
}
