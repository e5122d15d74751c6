import { rolesProblem, type RoleTable } from "../../../domain/accounts/authorization.ts";
import type { Cell, Reading } from "./cell.ts";

export interface RoleRules {
  table: RoleTable;
  /** The file's name for a role, and Baton's. */
  renames: ReadonlyMap<string, string>;
}

const ROLE_NAME = /^[\p{L}\p{N}_][\p{L}\p{N}_.:-]{0,63}$/u;
const MAX_REMEMBERED = 1000;

/** An unknown role is named only if `mayQuote`: in a row whose columns have shifted it could be a password. */
export type RoleReader = (cell: Cell, options: { mayQuote: boolean }) => Reading<string[]>;

/** Remembers what it has read, since a million users share a few sets of roles. */
export function roleReader(rules: RoleRules): RoleReader {
  const known = new Map<string, Reading<string[]>>();
  return (cell, options) => {
    const key = JSON.stringify(cell);
    const reading = known.get(key) ?? readRoles(cell, rules, options);
    if ("value" in reading && key.length < 256 && known.size < MAX_REMEMBERED) known.set(key, reading);
    return reading;
  };
}

function readRoles(cell: Cell, rules: RoleRules, { mayQuote }: { mayQuote: boolean }): Reading<string[]> {
  const names = namesIn(cell);
  if (!names?.every((name) => ROLE_NAME.test(name))) return { problem: "must be a list of role names" };
  const roles = [...new Set(names.map((name) => roleNamed(name, rules)))];
  if (roles.every((role) => rules.table.has(role))) {
    const problem = rolesProblem(roles, rules.table);
    return problem ? { problem } : { value: roles };
  }
  const problem = mayQuote ? rolesProblem(roles, rules.table) : "has an unknown role";
  return { problem: `${problem}; add it to BATON_ROLES, or rename it with --role OLD=NEW` };
}

/** From `a,b`, `a b`, Postgres's `{a,b}`, a JSON list, or Spring's `[{"authority": "a"}]`. */
function namesIn(cell: Cell): string[] | undefined {
  if (cell === null) return undefined;
  if (typeof cell === "string") {
    const list = /^(?:\{(.*)\}|\[(.*)\])$/s.exec(cell.trim());
    const names = (list ? list[1] ?? list[2] : cell).split(/[\s,;|"']+/);
    // An aggregate over an outer join gives {NULL} for a user with no role.
    return names.filter((name) => name !== "" && name !== "NULL");
  }
  if (!Array.isArray(cell)) return "authority" in cell ? namesIn(cell.authority) : undefined;
  const lists = cell.map((item: Cell) => Array.isArray(item) ? undefined : namesIn(item));
  return lists.every((names) => names !== undefined) ? lists.flat() : undefined;
}

function roleNamed(name: string, { table, renames }: RoleRules): string {
  const exact = renames.get(name) ?? (table.has(name) ? name : undefined);
  if (exact !== undefined) return exact;
  const spellings = [name.toLowerCase(), name.toLowerCase().replace(/^role_/, "")];
  const alike = [...table.keys()].filter((role) => spellings.includes(role.toLowerCase()));
  return alike.length === 1 ? alike[0] : name;
}
