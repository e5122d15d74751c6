import type { Understood } from "../../../domain/findings.ts";
import { holdsHash } from "../fields/hashes.ts";
import {
  aliasesOf,
  chosenFlag,
  columnKey,
  type Field,
  FIELDS,
  type Flag,
  flagNamed,
  USERS_DATA,
  WRAPPERS,
} from "../fields/names.ts";
import { type Suspicion, suspicionOf } from "../fields/suspicions.ts";
import { systemOf } from "../systems/known.ts";
import type { System } from "../systems/system.ts";

/** The operator's choice of a column for a field; an empty name leaves the field unread. */
export type ColumnChoices = Partial<Record<Field, string>>;

export interface ColumnRules {
  columns?: ColumnChoices;
  /** Columns to set aside, with all that is nested in them. */
  ignore?: readonly string[];
}

/** What the columns of a row mean. Numbers are positions. */
export interface Layout {
  names: readonly string[];
  system: System | undefined;
  positions: Partial<Record<Field, number>>;
  flags: { position: number; flag: Flag }[];
  /** By `columnKey`, without those that were set aside. */
  byKey: ReadonlyMap<string, number>;
  ignored: number[];
  /** The keys of those. */
  unread: ReadonlySet<string>;
  /** The ignored columns about which no one has decided, and what their names suggest. */
  suspects: { position: number; suspicion?: Suspicion }[];
  understood: Understood;
  // Neither repeats a name from the file: a row that is taken for the header may hold a password.
  problem: string | undefined;
  /** Columns that a file has to have, though not in each of its JSON objects. */
  missing: string[];
}

const FLAG_FIELDS = ["admin", "enabled", "disabled"] as const;

export function layoutOf(
  names: readonly string[],
  { columns = {}, ignore = [] }: ColumnRules,
  system: System | undefined = systemOf(names),
): Layout {
  const aside = ignore.map(columnKey);
  const paths = names.map(columnKey).map((path) =>
    aside.some((key) => [path, path.replace(WRAPPERS, "")].some((form) => `${form}.`.startsWith(`${key}.`))) ? "" : path
  );
  const keys = paths.map((path) => path.replace(WRAPPERS, ""));
  const { positions, problem, missing } = findFields({ paths, keys }, columns, system);
  const taken = Object.values(positions);
  const isFree = (position: number): boolean => paths[position] !== "" && !taken.includes(position);
  const isSystems = (position: number): boolean => system?.columns?.test(keys[position]) === true;
  const flags = [
    ...FLAG_FIELDS.flatMap((flag) =>
      positions[flag] === undefined
        ? []
        : [{ position: positions[flag], flag: chosenFlag(flag, names[positions[flag]]) }]
    ),
    ...paths.flatMap((path, position) => {
      const flag = isFree(position) && !isSystems(position) ? flagNamed(path) : undefined;
      // A chosen column comes on top of the usual ones, but for one that has its field's very name.
      const choice = flag && (columns as Record<string, string>)[flag === "more roles" ? "roles" : flag];
      return flag && choice !== "" && !(choice && keys[position] === flag) ? [{ position, flag }] : [];
    }),
  ];
  const meanings = new Map<number, string>([
    ...FIELDS.flatMap((field) => positions[field] === undefined ? [] : [[positions[field], field] as const]).reverse(),
    ...flags.map(({ position, flag }) => [position, flag] as const),
  ]);
  for (const position of names.keys()) {
    const meaning = isFree(position) && system?.meanings?.[keys[position].split(".")[0]];
    if (typeof meaning === "string") meanings.set(position, meaning);
  }
  const ignored = [...names.keys()].filter((position) => !meanings.has(position));
  // The operator who names a field's column has decided about its other names.
  const isDecided = (position: number): boolean =>
    Object.keys(columns).some((field) =>
      aliasesOf(field as Field).includes(keys[position]) || flagNamed(paths[position])?.endsWith(field)
    );
  const suspects = ignored.filter((at) =>
    isFree(at) && !isSystems(at) && !isDecided(at) && !(system && USERS_DATA.test(paths[at]))
  )
    .map((position) => ({ position, suspicion: suspicionOf(names[position]) }));
  const unread = new Set(ignored.map((position) => keys[position]));
  const described = [...meanings].sort(([a], [b]) => a - b).map(([at, meaning]) => [columnLabel(names, at), meaning]);
  const byKey = new Map(keys.map((key, position) => [key, position]));
  const understood = { system: system?.name, columns: Object.fromEntries(described) };
  return { names, system, positions, flags, byKey, ignored, unread, suspects, understood, problem, missing };
}

function findFields(
  { paths, keys }: Record<"paths" | "keys", string[]>,
  choices: ColumnChoices,
  system: System | undefined,
): Pick<Layout, "positions" | "problem" | "missing"> {
  const chosen = Object.values(choices).map(columnKey);
  const positions: Layout["positions"] = {};
  const [problems, missing]: string[][] = [[], []];
  for (const field of FIELDS) {
    const choice = choices[field];
    const wanted = choice === undefined
      ? aliasesOf(field).filter((key) => field === "email" || !chosen.includes(key))
      : [columnKey(choice)].filter(Boolean);
    const position = wanted.flatMap((key) => [paths.indexOf(key), keys.indexOf(key)]).find((at) => at >= 0) ??
      (choice === undefined ? nestedPosition(field, wanted, paths) : undefined);
    if (position !== undefined) positions[field] = position;
    else if (choice) missing.push(`there is no column ${choice}, which --column names for ${field}`);
    if (position !== undefined && paths.lastIndexOf(paths[position]) !== position) {
      problems.push(`two columns have the name for ${field}; rename one`);
    }
  }
  for (const field of ["username", "password_hash"] as const) {
    const isThere = (positions[field] ?? (field === "username" ? positions.email : undefined)) !== undefined;
    if (isThere || choices[field] || (system?.isSparse && choices[field] === undefined)) continue;
    if (field === "password_hash" && choices[field] === "") continue;
    const [usual, none] = field === "username"
      ? ["username or email", ""]
      : ["password_hash or password", ", or none with --column password_hash="];
    missing.push(`there is no column ${usual} (name another with --column ${field}=NAME${none})`);
  }
  return { positions, problem: problems.join("; ") || undefined, missing };
}

/** A name and a password are taken from any object, if only one has them. A full name may be the user's own word. */
function nestedPosition(field: Field, wanted: string[], paths: string[]): number | undefined {
  const found = [...paths.keys()].filter((position) => {
    const path = paths[position];
    if (field === "name") return USERS_DATA.test(path) && wanted.includes(path.replace(USERS_DATA, ""));
    const isTaken = field === "password_hash" || (field === "username" && !paths.includes("email"));
    return isTaken && path.includes(".") && wanted.includes(path.slice(path.lastIndexOf(".") + 1));
  });
  return found.length === 1 || field === "name" ? found[0] : undefined;
}

export function columnLabel(names: readonly string[], position: number): string {
  const name = names[position];
  return name === "" || name.length > 64 || holdsHash(name) ? `(column ${position + 1})` : name;
}
