import { type Cell, isUnset, type Reading } from "../fields/cell.ts";
import type { DateRules } from "../fields/dates.ts";
import type { HashRules } from "../fields/hashes.ts";

/** What a system's own columns say of a user, in place of or beside the usual ones. */
export interface Special {
  password?: Cell;
  /** Worded to follow "password_hash". */
  unknownScheme?: string;
  id?: string;
  email?: string;
  emailVerified?: boolean;
  totpSecret?: string;
  /** Whether they may log in. */
  status?: Reading<boolean>;
  /** What does not come along. */
  losses?: string[];
  /** What stops the import. */
  obstacle?: string;
  /** What the row is, if it is no user. */
  noUser?: string;
}

/** Gives a row's cell by its `columnKey`. */
export type CellOf = (key: string) => Cell;

/** A system whose exports are known. Columns are named by `columnKey`. */
export interface System {
  name: string;
  /** It has all the columns of one of these sets. */
  marks: string[];
  /** The columns that `read` uses, and what for. */
  meanings?: Readonly<Record<string, string>>;
  /** Columns that must be read neither by their usual sense nor as suspect. */
  columns?: RegExp;
  /** Holds its roles, under a name that would not be taken for that. */
  rolesColumn?: string;
  /** Roles that all its users have. They become `user`. */
  stockRoles?: RegExp;
  /** It leaves out what a user does not have, even a name or a password. */
  isSparse?: boolean;
  /** `unread` has the keys of the columns that have no meaning. */
  read?(cell: CellOf, rules: HashRules & { dates: DateRules & { now: number } }, unread: ReadonlySet<string>): Special;
}

/** The losses whose cell is set. */
export function lossesOf(cells: Record<string, Cell>): string[] {
  return Object.keys(cells).filter((loss) => !isUnset(cells[loss]));
}

export const LINKS = "logins with outside providers, which have to be linked again";
