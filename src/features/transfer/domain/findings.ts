const MAX_LISTED = 50;

export interface Problem {
  line: number;
  message: string;
}

/** Something that was assumed on `count` rows, of which `line` is the first. */
export interface Note extends Problem {
  count: number;
}

/** What a file was taken to be. */
export interface Understood {
  system: string | undefined;
  /** The meaning of each column that was read. */
  columns: Readonly<Record<string, string>>;
}

export type Counts = Record<"passwords" | "status" | "roles" | "factors" | "losses", Record<string, number>>;

/** What an import has to tell, in bounded space however bad the file is. */
export class Findings {
  /** The first ones by line, in whatever order they were found. */
  readonly problems: Problem[] = [];
  problemCount = 0;
  system: string | undefined;
  readonly columns: Record<string, string> = Object.create(null);
  /** Of users. */
  readonly counts: Counts = { passwords: {}, status: {}, roles: {}, factors: {}, losses: {} };
  readonly #notes = new Map<string, Note>();
  readonly #obstacles = new Map<string, Note>();
  readonly #understood = new WeakSet<Understood>();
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
    tally(this.#notes, { line, message });
  }

  /** One problem, however many rows have it. */
  obstacle(line: number, message: string): void {
    if (this.#obstacles.size < MAX_LISTED || this.#obstacles.has(message)) tally(this.#obstacles, { line, message });
  }

  /** Once the whole file has been read, and the rows are counted. */
  listObstacles(): void {
    for (const { line, message, count } of this.#obstacles.values()) {
      this.problem(line, `${message} (${count} ${count === 1 ? "user" : "users"})`);
    }
    this.#obstacles.clear();
  }

  understand(understood: Understood): void {
    if (this.#understood.has(understood)) return;
    this.#understood.add(understood);
    this.system ??= understood.system;
    if (Object.keys(this.columns).length < 4 * MAX_LISTED) Object.assign(this.columns, understood.columns);
  }

  count(kind: keyof Counts, name: string): void {
    const counts = this.counts[kind];
    counts[name] = Object.hasOwn(counts, name) ? counts[name] + 1 : 1;
  }

  ignoreColumn(name: string): void {
    if (this.#ignoredColumns.has(name)) return;
    this.#ignoredColumns.add(this.#ignoredColumns.size < 4 * MAX_LISTED ? name : "(and more)");
  }
}

function tally(notes: Map<string, Note>, { line, message }: Problem): void {
  const note = notes.get(message);
  if (note) note.count++;
  else notes.set(message, { line, message, count: 1 });
}
