import type { Problem, Understood } from "../domain/findings.ts";
import type { ImportedUser } from "../domain/imported_user.ts";

/** What one row of a file says. */
export interface UserRecord {
  /** Where the row starts, counting from 1. */
  line: number;
  /** These two are given where valid, even if the rest is not, so that one run finds every collision too. */
  username?: string;
  id?: string;
  /** Only if there is no problem. */
  user?: ImportedUser;
  problems: readonly string[];
  /** What had to be assumed. */
  notes: readonly string[];
  /** What stops the import, and is the same on many rows. */
  obstacles: readonly string[];
  /** What the user had, and does not come along. */
  losses: readonly string[];
  /** Of the password's hash. */
  scheme?: string;
  /** Rows with the same columns share one. Absent if the row is no user. */
  understood?: Understood;
  ignoredColumns: readonly string[];
}

/**
 * The records of a file in order, a few at a time, with a problem in place of each that cannot be read. If the rest of
 * the file cannot be read either, that problem is the last item. No problem repeats a password or a hash.
 */
export type UserFile = AsyncIterable<readonly (UserRecord | Problem)[]>;
