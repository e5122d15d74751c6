/** The most that one row may take as UTF-8, ignored columns included. */
export const MAX_ROW_BYTES = 64 * 1024;

/** The file cannot be read from this line on. The message repeats nothing from it, unlike those of the parsers. */
export class Unreadable extends Error {
  readonly line: number;

  constructor(line: number, message: string) {
    super(message);
    this.line = line;
  }
}

export function tooLong(line: number): Unreadable {
  return new Unreadable(
    line,
    `the row is longer than the limit of ${MAX_ROW_BYTES / 1024} KiB; close an open quote, or leave out large columns`,
  );
}
