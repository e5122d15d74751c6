import { readdirSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { ROOT } from "./service.ts";

const SOURCE = join(ROOT, "src");
export const FILES = readdirSync(SOURCE, { recursive: true, encoding: "utf8" }).filter((file) => /\.tsx?$/.test(file));

export function code(file: string) {
  return Deno.readTextFileSync(join(SOURCE, file)).replace(/\/\*[\s\S]*?\*\/|^\s*\/\/.*$/gm, "");
}

const CODE = new Map(FILES.map((file) => [file, code(file)]));

/** Files relative to src/, and packages by name. */
export function importsOf(file: string, { types = true, dynamic: withDynamic = true } = {}) {
  return [...CODE.get(file)!.matchAll(/^(?:import|export) (type )?(?:[^;"]*?from )?"([^"]+)";|\bimport\("([^"]+)"\)/gm)]
    .filter(([, typeOnly, , dynamic]) => (types || !typeOnly) && (withDynamic || !dynamic))
    .map(([, , fixed, dynamic]) => fixed ?? dynamic)
    .map((name) => name.startsWith(".") ? relative(SOURCE, join(SOURCE, dirname(file), name)) : name);
}

export function reachedFrom(entries: string[], options?: Parameters<typeof importsOf>[1]) {
  const reached = new Set(entries);
  for (const file of reached) {
    if (FILES.includes(file)) importsOf(file, options).forEach((name) => reached.add(name));
  }
  return [...reached].sort();
}

export function packagesLoadedBy(entry: string) {
  return reachedFrom([entry], { types: false }).filter((name) => !FILES.includes(name));
}
