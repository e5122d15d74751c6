const MAX_LISTED = 50;

export interface Problem {
  line: number;
  message: string;
}

/** Something that was assumed on `count` rows, of which `line` is the first. */
export interface Note extends Problem {
  count: number;
}

/** What an import has to tell, in bounded space however bad the file is. */
export class Findings {
  /** The first ones by line, in whatever order they were found. */
  readonly problems: Problem[] = [];
  problemCount = 0;
  readonly #notes = new Map<string, Note>();
  readonly #ignoredColumns = new Set<string>();

  get notes(): Note[] {
    return [...this.#notes.values()];
  }

  get ignoredColumns(): string[] {
    return [...this.#ignoredColumns];
  }

  problem(line: number, message: string): void {
    this.problemCount++;
    this.problems.splice(this.problems.findLastIndex((earlier) => earlier.line <= line) + 1, 0, { line, message });
    this.problems.splice(MAX_LISTED);
  }

  note(line: number, message: string): void {
    const note = this.#notes.get(message);
    if (note) note.count++;
    else this.#notes.set(message, { line, message, count: 1 });
  }

  ignoreColumn(name: string): void {
    if (this.#ignoredColumns.has(name)) return;
    this.#ignoredColumns.add(this.#ignoredColumns.size < 4 * MAX_LISTED ? name : "(and more)");
  }
}
