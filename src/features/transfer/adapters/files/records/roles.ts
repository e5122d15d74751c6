import { DEFAULT_ROLE, rolesProblem } from "../../../../../domain/accounts/authorization.ts";
import type { RoleTable } from "../../../../../domain/policy.ts";
import { type Cell, isUnset, jsonIn, type Members, type Reading, textOf } from "../fields/cell.ts";
import type { System } from "../systems/system.ts";

export interface RoleRules {
  table: RoleTable;
  /** The file's name for a role, and Baton's. An empty one drops the role. */
  renames: ReadonlyMap<string, string>;
}

const ROLE_NAME = /^[\p{L}\p{N}_][\p{L}\p{N}_.:-]{0,63}$/u;
const MAX_REMEMBERED = 1000;

/** An unknown role is named only if `mayQuote`: in a row whose columns have shifted it could be a password. */
export type RoleReader = (cell: Cell, options: { mayQuote: boolean; system?: System }) => Reading<string[]>;

/** Remembers what it has read, since a million users share a few sets of roles. */
export function roleReader(rules: RoleRules): RoleReader {
  const known = new Map<string, Reading<string[]>>();
  return (cell, options) => {
    const key = `${options.system?.name}${JSON.stringify(cell)}`;
    const reading = known.get(key) ?? readRoles(cell, rules, options);
    if ("value" in reading && key.length < 256 && known.size < MAX_REMEMBERED) known.set(key, reading);
    return reading;
  };
}

function readRoles(cell: Cell, rules: RoleRules, { mayQuote, system }: Parameters<RoleReader>[1]): Reading<string[]> {
  const names = namesIn(cell, rules);
  if (!names?.every((name) => ROLE_NAME.test(name) || rules.renames.has(name))) {
    return { problem: "must be a list of role names; rename an odd one with --role OLD=NEW" };
  }
  const isStock = (name: string): boolean => system?.stockRoles?.test(name) === true;
  const roles = [...new Set(names.map((name) => roleNamed(name, rules) ?? (isStock(name) ? DEFAULT_ROLE : name)))]
    .filter(Boolean);
  if (roles.every((role) => rules.table.has(role))) {
    const problem = rolesProblem(roles, rules.table);
    return problem ? { problem } : { value: roles };
  }
  const problem = mayQuote ? rolesProblem(roles, rules.table) : "has an unknown role";
  return { problem: `${problem}; add it to BATON_ROLES, rename it with --role OLD=NEW, or drop it with --role OLD=` };
}

/** From `a,b`, `a b`, Postgres's `{a,b}`, a JSON list, a list of objects with a name, `{"a": true}`, or serialised PHP. */
function namesIn(cell: Cell, rules: RoleRules): string[] | undefined {
  if (cell === null) return undefined;
  if (typeof cell === "string") {
    const text = cell.trim();
    if (rules.renames.has(text)) return [text];
    if (/^a:\d+:\{/.test(text)) return namesInPhp(text);
    if (/^(\[\s*[{"]|\{\s*"[^"]*"\s*:)/.test(text) && jsonIn(text)) return namesIn(jsonIn(text)!, rules);
    const list = /^(?:\{(.*)\}|\[(.*)\])$/s.exec(text);
    const names = (list ? list[1] ?? list[2] : text).split(/[,;|"']+/)
      .flatMap((name) => rules.renames.has(name.trim()) ? [name.trim()] : name.split(/\s+/));
    // An aggregate over an outer join gives {NULL} for a user with no role.
    return names.filter((name) => name !== "" && name !== "NULL");
  }
  if (typeof cell !== "object") return [String(cell)];
  if (!Array.isArray(cell)) {
    const members = cell as Members;
    const isSet = Object.values(members).every((value) => /^(true|false)$/.test(textOf(value)));
    if (isSet) return Object.keys(members).filter((name) => !isUnset(members[name]));
    return namesIn(members.authority ?? members.name ?? members.$oid ?? null, rules);
  }
  const lists = cell.map((item: Cell) => namesIn(item, rules));
  return lists.every((names) => names !== undefined) ? lists.flat() : undefined;
}

/** A list, as Doctrine stores it, or WordPress's names with a truth value each. */
function namesInPhp(text: string): string[] {
  const pairs = text.matchAll(/i:\d+;s:\d+:"([^"]+)";|s:\d+:"([^"]+)";(?:[bi]:(\d)|s:\d:"(\d?)");/g);
  return [...pairs].flatMap(([, item, name, truth, quoted]) => item ?? ((truth ?? quoted) === "1" ? name : []));
}

function roleNamed(name: string, { table, renames }: RoleRules): string | undefined {
  const exact = renames.get(name) ?? (table.has(name) ? name : undefined);
  if (exact !== undefined) return exact;
  const plain = name.toLowerCase().replace(/^role_/, "");
  const alike = [...table.keys()].filter((role) => [name.toLowerCase(), plain].includes(role.toLowerCase()));
  if (alike.length === 0 && plain === "administrator" && table.has("admin")) return "admin";
  return alike.length === 1 ? alike[0] : undefined;
}
